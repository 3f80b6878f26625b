import { Action } from '../domain/actions.js';

/** The letters of a LoRR path in each action model. `U` is in the natural sense, row - 1. */
export const LORR_LETTERS = {
  MAPF_T: { W: Action.wait, F: Action.forward, R: Action.clockwise, C: Action.counterClockwise },
  MAPF: { W: Action.wait, R: Action.east, D: Action.south, L: Action.west, U: Action.north },
} as const;

export type LorrModel = keyof typeof LORR_LETTERS;

/** By direction. */
export const LORR_HEADINGS = ['E', 'S', 'W', 'N'];
export const VISUALIZER_HEADINGS = ['X_PLUS', 'Y_PLUS', 'X_MINUS', 'Y_MINUS'];

/** North for south and south for north. */
export function mirrored(action: number): number {
  return action === Action.north || action === Action.south ? Action.north + Action.south - action : action;
}
