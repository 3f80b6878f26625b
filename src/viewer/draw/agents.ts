import type { Camera } from '../camera.js';
import { standsApart } from '../scan/compare.js';
import { stoodStill } from './overlays.js';
import { COLOURS } from './palette.js';
import type { Scene } from './scene.js';

export interface Look {
  readonly label: string;
  readonly colour: string;
  readonly shape: 'circle' | 'square' | 'diamond';
}

const MOVING: Look = { label: 'moving', colour: COLOURS.moving, shape: 'circle' };
const WAITING: Look = { label: 'waiting', colour: COLOURS.waiting, shape: 'square' };
const SAME: Look = { label: 'same place in both', colour: COLOURS.muted, shape: 'circle' };
const DIFFERENT: Look = { label: 'differs', colour: COLOURS.alert, shape: 'diamond' };

/** Under these scales a shape, a heading or a number would be too small to make out. */
const SHAPE_SCALE = 5;
const HEADING_SCALE = 8;
const NUMBER_SCALE = 30;

/** How ordinary agents look, and those that stand out. Over an overlay they give up their colours to it. */
export function looksOf({ other, field }: Scene): readonly [Look, Look] {
  const looks = other === null ? [MOVING, WAITING] : [SAME, DIFFERENT];
  const [plain, marked] = field === null ? looks : looks.map((look) => ({ ...look, colour: COLOURS.ink }));
  return [plain, marked];
}

export function drawAgents(context: CanvasRenderingContext2D, camera: Camera, scene: Scene): void {
  const { state, other, progress } = scene;
  const before = scene.before ?? state;
  const { left, top, scale, width, height } = camera;
  const radius = Math.max(0.5, scale * (scene.field === null ? 0.4 : 0.17));
  const isDetailed = scene.field === null && scale >= (state.headings === null ? NUMBER_SCALE : HEADING_SCALE);
  context.font = `600 ${scale * (state.x.length > 1000 ? 0.24 : 0.32)}px system-ui, sans-serif`;
  context.textAlign = 'center';
  context.textBaseline = 'middle';

  for (const [index, { colour, shape }] of looksOf(scene).entries()) {
    context.fillStyle = colour;
    for (let agent = 0; agent < state.x.length; agent++) {
      const x = left + (before.x[agent] + (state.x[agent] - before.x[agent]) * progress + 0.5) * scale;
      const y = top + (before.y[agent] + (state.y[agent] - before.y[agent]) * progress + 0.5) * scale;
      if (x < -scale || y < -scale || x > width + scale || y > height + scale) continue;
      const marked = other ? standsApart(state, other, agent) : before !== state && stoodStill(before, state, agent);
      if (Number(marked) !== index) continue;
      if (scale < SHAPE_SCALE) context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
      else fillShape(context, shape, x, y, radius);
      if (!isDetailed) continue;

      context.fillStyle = shape === 'square' ? COLOURS.ink : COLOURS.floor;
      if (state.headings === null) context.fillText(String(agent), x, y + scale * 0.02);
      else fillHeading(context, x, y, radius * 0.8, angleOf(before.headings?.[agent], state.headings[agent], progress));
      context.fillStyle = colour;
    }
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
