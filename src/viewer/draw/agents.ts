import type { Camera } from '../camera.js';
import { standsApart } from '../scan/compare.js';
import { stoodStill } from './overlays.js';
import { COLOURS } from './palette.js';
import { type Scene, SHAPE_SCALE } from './scene.js';
import { StampSheet, stampOf } from './stamps.js';

export interface Look {
  readonly label: string;
  readonly colour: string;
  readonly shape: 'circle' | 'square' | 'diamond';
}

const MOVING: Look = { label: 'moving', colour: COLOURS.moving, shape: 'circle' };
const WAITING: Look = { label: 'waiting', colour: COLOURS.waiting, shape: 'square' };
const SAME: Look = { label: 'same place in both', colour: COLOURS.muted, shape: 'circle' };
const DIFFERENT: Look = { label: 'differs', colour: COLOURS.alert, shape: 'diamond' };

/** Under this scale thousands of agents can be in view, and headings are too small to make out. */
const STAMP_SCALE = 10;
const NUMBER_SCALE = 30;

const stamps = new StampSheet();

/** How ordinary agents look, and those that stand out. Over an overlay they give up their colours to it. */
export function looksOf({ other, field }: Scene): readonly [Look, Look] {
  const looks = other === null ? [MOVING, WAITING] : [SAME, DIFFERENT];
  const [plain, marked] = field === null ? looks : looks.map((look) => ({ ...look, colour: COLOURS.ink }));
  return [plain, marked];
}

export function drawAgents(context: CanvasRenderingContext2D, camera: Camera, scene: Scene): void {
  const { scale } = camera;
  const radius = scale * (scene.field === null ? 0.4 : 0.17);
  const looks = looksOf(scene);
  // From afar, a selected agent's route would be lost in a crowd at full strength.
  const fades = scene.selected !== null && scene.other === null && scene.conflicts.length === 0;
  context.globalAlpha = fades && scale < SHAPE_SCALE ? 0.25 : 1;
  if (scale < STAMP_SCALE) {
    stamps.begin(context.canvas);
    const shapes = looks.map(({ shape, colour }) =>
      stampOf(scale, (pen, centre) => {
        pen.fillStyle = colour;
        if (scale < SHAPE_SCALE) pen.fillRect(0, 0, SHAPE_SCALE * 2, SHAPE_SCALE * 2);
        else fillShape(pen, shape, centre, centre, radius);
      }),
    );
    forEachVisible(camera, scene, (_agent, x, y, look) => stamps.put(shapes[look], x, y));
    stamps.end(context);
  } else drawInDetail(context, camera, scene, radius);
  context.globalAlpha = 1;
}

function drawInDetail(context: CanvasRenderingContext2D, camera: Camera, scene: Scene, radius: number): void {
  const { state, before, progress } = scene;
  const { scale } = camera;
  const looks = looksOf(scene);
  const isLabelled = scene.field === null && (state.headings !== null || scale >= NUMBER_SCALE);
  context.font = `600 ${scale * (state.x.length > 1000 ? 0.22 : 0.32)}px system-ui, sans-serif`;
  context.textAlign = 'center';
  context.textBaseline = 'middle';
  forEachVisible(camera, scene, (agent, x, y, look) => {
    const { colour, shape } = looks[look];
    context.fillStyle = colour;
    fillShape(context, shape, x, y, radius);
    if (!isLabelled) return;
    context.fillStyle = shape === 'square' ? COLOURS.ink : COLOURS.floor;
    if (state.headings === null) context.fillText(String(agent), x, y + scale * 0.02);
    else fillHeading(context, x, y, radius * 0.8, angleOf(before?.headings?.[agent], state.headings[agent], progress));
  });
}

/** Visits each agent in view with its pixel and its place in `looksOf`. */
function forEachVisible(
  { left, top, scale, width, height }: Camera,
  scene: Scene,
  visit: (agent: number, x: number, y: number, look: number) => void,
): void {
  const { state, other, progress } = scene;
  const before = scene.before ?? state;
  for (let agent = 0; agent < state.x.length; agent++) {
    const x = left + (before.x[agent] + (state.x[agent] - before.x[agent]) * progress + 0.5) * scale;
    const y = top + (before.y[agent] + (state.y[agent] - before.y[agent]) * progress + 0.5) * scale;
    if (x < -scale || y < -scale || x > width + scale || y > height + scale) continue;
    const marked = other ? standsApart(state, other, agent) : before !== state && stoodStill(before, state, agent);
    visit(agent, x, y, Number(marked));
  }
}

function fillShape(context: CanvasRenderingContext2D, shape: Look['shape'], x: number, y: number, size: number): void {
  if (shape === 'square') {
    context.fillRect(x - size * 0.92, y - size * 0.92, size * 1.84, size * 1.84);
    return;
  }
  context.beginPath();
  if (shape === 'circle') context.arc(x, y, size, 0, 2 * Math.PI);
  else for (let corner = 0; corner < 4; corner++) lineToward(context, x, y, size * 1.22, (corner * Math.PI) / 2);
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
