import type { Graph } from '../core/graph.js';
import { NOBODY, type Window } from './window.js';

/** In each sweep a node takes this share from itself and the rest from its neighbours, which reaches about six cells. */
const OWN_SHARE = 0.008;
const SWEEPS = 4;
/** In weighted prices, for a full floor. */
const STRENGTH = 16_000;
/** There is no pressure where the share of empty nodes is this many times the floor's. */
const AMPLE_ROOM = 1.1;

/**
 * In a packed fleet every move needs an empty cell nearby, and agents that press towards a jam drive those away from
 * it. So chains pay for filling a node by how scarce empty ones are around it, and these spread out like a gas.
 */
export class Pressure {
  /** The share of nodes that are empty around each one. */
  private readonly room: Float32Array;

  constructor(
    private readonly graph: Graph,
    private readonly window: Window,
    private readonly pressures: Int32Array,
  ) {
    this.room = new Float32Array(graph.size).fill(1 - window.memory.agents / graph.size);
  }

  update(): void {
    const { room, window, pressures } = this;
    const { neighbours, size } = this.graph;
    const density = window.memory.agents / size;
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let node = 0; node < size; node++) {
        let around = 0;
        for (let side = 0; side < 4; side++) {
          const next = neighbours[node * 4 + side];
          around += room[next === size ? node : next];
        }
        const isEmpty = window.occupantOf(node, window.depth) === NOBODY;
        room[node] = ((1 - OWN_SHARE) * around) / 4 + OWN_SHARE * Number(isEmpty);
      }
    }
    const strength = STRENGTH * density * density * density;
    for (let node = 0; density < 1 && node < size; node++) {
      pressures[node] = strength * Math.max(0, AMPLE_ROOM - room[node] / (1 - density));
    }
  }
}
