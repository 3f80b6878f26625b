import { NO_CELL } from '../../domain/grid.js';
import { isBroken, isHeld } from '../../domain/holds.js';
import { CAUGHT_SHARE } from '../../events/folds/jams.js';
import type { Camera } from '../camera.js';
import { RECENT_STEPS } from '../timelines/timeline.js';
import { COLOURS } from './palette.js';
import { type Scene, SHAPE_SCALE, standsApart } from './scene.js';
import { StampSheet, stampOf } from './stamps.js';

export interface Look {
  readonly label: string;
  readonly colour: string;
  readonly shape: 'circle' | 'square' | 'diamond' | 'ring' | 'hexagon' | 'cross';
}

/** By progress. `LOOKS` goes on with the same for an agent that stands elsewhere in the other log. */
export const PROGRESS: readonly Look[] = [
  { label: 'on its way', colour: COLOURS.moving, shape: 'circle' },
  { label: 'slowed', colour: COLOURS.slowed, shape: 'circle' },
  { label: 'held up', colour: COLOURS.held, shape: 'square' },
  { label: 'no task', colour: COLOURS.muted, shape: 'circle' },
];
export const DELAYED: Look = { label: 'delayed', colour: COLOURS.delayed, shape: 'hexagon' };
export const BROKEN: Look = { label: 'broken down', colour: COLOURS.ink, shape: 'cross' };
const LOOKS = [...PROGRESS, ...PROGRESS.map((look): Look => ({ ...look, shape: 'diamond' })), DELAYED, BROKEN];
/** Over an overlay, agents give up their colours to it, and leave its arrows in view. A broken one stays as it is. */
export const OUTLINE: Look = { label: 'agent', colour: COLOURS.ink, shape: 'ring' };

/** The steps lost lately from which an agent counts as slowed, and as held up. */
export const LOSSES = { slowed: Math.ceil(RECENT_STEPS / 3), held: Math.ceil(RECENT_STEPS * CAUGHT_SHARE) };

/** Under this scale thousands of agents can be in view, and directions are too small to make out. */
const STAMP_SCALE = 10;
const NUMBER_SCALE = 30;
const RADIUS = 0.36;

/** Each corner's distance from the centre, in radii, and its angle, in whole turns. */
const CORNERS = {
  diamond: [0, 1, 2, 3].map((corner) => [1.36, corner / 4]),
  hexagon: [0, 1, 2, 3, 4, 5].map((corner) => [1.2, corner / 6]),
  cross: [0, 1, 2, 3].flatMap((arm) => [
    [0.72, arm / 4],
    [1.4, arm / 4 + 0.07],
    [1.4, arm / 4 + 0.18],
  ]),
};

const stamps = new StampSheet();

export function drawAgents(context: CanvasRenderingContext2D, camera: Camera, scene: Scene): void {
  const { scale } = camera;
  const looks = scene.field === null ? LOOKS : LOOKS.map((look) => (look === BROKEN ? look : OUTLINE));
  // From afar, a selected agent's route would be lost in a crowd at full strength.
  const fades = scene.selected !== null && scene.other === null && scene.conflicts.length === 0;
  context.globalAlpha = fades && scale < SHAPE_SCALE ? 0.35 : 1;
  if (scale < STAMP_SCALE) {
    stamps.begin(context.canvas);
    const shapes = looks.map((look) =>
      stampOf(scale, (pen, centre) => {
        pen.fillStyle = look.colour;
        if (scale < SHAPE_SCALE) pen.fillRect(0, 0, SHAPE_SCALE * 2, SHAPE_SCALE * 2);
        else drawShape(pen, look, centre, centre, scale * (look === OUTLINE ? 0.25 : 0.42));
      }),
    );
    forEachVisible(camera, scene, (_agent, x, y, look) => stamps.put(shapes[look], x, y));
    stamps.end(context);
  } else drawInDetail(context, camera, scene, looks);
  context.globalAlpha = 1;
}

function drawInDetail(context: CanvasRenderingContext2D, camera: Camera, scene: Scene, looks: readonly Look[]): void {
  const { state, before, progress } = scene;
  const { scale } = camera;
  const radius = scale * RADIUS;
  context.font = `600 ${scale * (state.x.length > 1000 ? 0.22 : 0.32)}px system-ui, sans-serif`;
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  forEachVisible(camera, scene, (agent, x, y, index) => {
    const look = looks[index];
    drawShape(context, look, x, y, look === OUTLINE ? scale * 0.42 : radius);
    if (look === OUTLINE) return;
    context.fillStyle = look.colour === COLOURS.slowed || look === DELAYED ? COLOURS.ink : COLOURS.floor;
    if (state.headings !== null) {
      fillHeading(context, x, y, radius * 0.8, angleOf(before?.headings?.[agent], state.headings[agent], progress));
      return;
    }
    const isNumbered = scale >= NUMBER_SCALE;
    if (isNumbered) context.fillText(String(agent), x, y + scale * 0.02);
    const dx = state.x[agent] - (before ?? state).x[agent];
    const dy = state.y[agent] - (before ?? state).y[agent];
    if (dx === 0 && dy === 0) return;
    if (isNumbered) fillNose(context, look.colour, x, y, scale, Math.atan2(dy, dx));
    else fillHeading(context, x, y, radius * 0.8, Math.atan2(dy, dx));
  });
}

/** Visits each agent in view with its pixel and its place in `LOOKS`. */
function forEachVisible(
  { left, top, scale, width, height }: Camera,
  scene: Scene,
  visit: (agent: number, x: number, y: number, look: number) => void,
): void {
  const { state, other, progress, losses } = scene;
  const before = scene.before ?? state;
  for (let agent = 0; agent < state.x.length; agent++) {
    const x = left + (before.x[agent] + (state.x[agent] - before.x[agent]) * progress + 0.5) * scale;
    const y = top + (before.y[agent] + (state.y[agent] - before.y[agent]) * progress + 0.5) * scale;
    if (x < -scale || y < -scale || x > width + scale || y > height + scale) continue;
    if (isHeld(state.holds, agent, state.step)) {
      visit(agent, x, y, LOOKS.indexOf(isBroken(state.holds, agent, state.step) ? BROKEN : DELAYED));
      continue;
    }
    // Between two tasks an agent has none for a moment, which is not idleness.
    const isIdle =
      before !== state &&
      state.goals[agent] === NO_CELL &&
      before.goals[agent] === NO_CELL &&
      state.finishedBy[agent] === before.finishedBy[agent];
    const look = losses === null || isIdle ? 3 : +(losses[agent] >= LOSSES.slowed) + +(losses[agent] >= LOSSES.held);
    visit(agent, x, y, other !== null && standsApart(state, other, agent) ? look + PROGRESS.length : look);
  }
}

function drawShape(
  context: CanvasRenderingContext2D,
  { shape, colour }: Look,
  x: number,
  y: number,
  size: number,
): void {
  context.fillStyle = colour;
  if (shape === 'square') {
    context.fillRect(x - size, y - size, size * 2, size * 2);
    return;
  }
  context.beginPath();
  if (shape === 'circle' || shape === 'ring') context.arc(x, y, size, 0, 2 * Math.PI);
  else for (const [reach, turns] of CORNERS[shape]) lineToward(context, x, y, size * reach, turns * 2 * Math.PI);
  if (shape === 'ring') Object.assign(context, { strokeStyle: colour, lineWidth: Math.max(1, size / 10) }).stroke();
  else context.fill();
}

/** Where a number takes up the body, a point on its rim shows the way. */
function fillNose(
  context: CanvasRenderingContext2D,
  colour: string,
  x: number,
  y: number,
  scale: number,
  angle: number,
): void {
  context.fillStyle = colour;
  context.beginPath();
  lineToward(context, x, y, scale * 0.56, angle);
  lineToward(context, x, y, scale * RADIUS, angle + 0.55);
  lineToward(context, x, y, scale * RADIUS, angle - 0.55);
  context.fill();
}

function fillHeading(context: CanvasRenderingContext2D, x: number, y: number, size: number, angle: number): void {
  context.beginPath();
  lineToward(context, x, y, size, angle);
  lineToward(context, x, y, size * 0.8, angle + 2.3);
  lineToward(context, x, y, size * 0.2, angle + Math.PI);
  lineToward(context, x, y, size * 0.8, angle - 2.3);
  context.fill();
}

function lineToward(context: CanvasRenderingContext2D, x: number, y: number, length: number, angle: number): void {
  context.lineTo(x + length * Math.cos(angle), y + length * Math.sin(angle));
}

/** Turns the short way round. */
function angleOf(from: number | undefined, to: number, progress: number): number {
  const quarters = ((to - (from ?? to) + 5) & 3) - 1;
  return ((to - quarters * (1 - progress)) * Math.PI) / 2;
}
