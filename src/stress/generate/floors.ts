import { neighboursOf } from '../../domain/exits.js';
import type { Grid } from '../../domain/grid.js';
import { type Random, randomBelow, shuffle } from '../../domain/random.js';
import { generateRows } from '../../formats/generate-map.js';

/** Whether the cell at (x, y) is an obstacle. */
type Painter = (x: number, y: number) => boolean;

type Shape = (width: number, height: number, random: Random) => Painter;

/** Simplest first, which is the way that fast-check shrinks. */
const SHAPES = {
  open: () => () => false,
  scattered(_width, _height, random) {
    const share = 0.05 + random() * 0.35;
    return () => random() < share;
  },
  /** A hall or a lane, with dead ends off it. */
  comb(_width, height, random) {
    const hall = 1 + randomBelow(random, Math.min(3, height));
    return (x, y) => y >= hall && x % 2 === 1;
  },
  /** Two halls, and one passage between them. */
  bridge(width, height, random) {
    const length = 1 + randomBelow(random, Math.max(1, Math.min(6, width - 4)));
    const [from, row] = [(width - length) >> 1, randomBelow(random, height)];
    return (x, y) => x >= from && x < from + length && y !== row;
  },
  /** Lanes of one cell round blocks. */
  lanes(_width, _height, random) {
    const [across, down] = [2 + randomBelow(random, 4), 2 + randomBelow(random, 2)];
    return (x, y) => x % across !== 0 && y % down !== 0;
  },
  tree: (width, height, random) => grown(width, height, random, 0),
  maze: (width, height, random) => grown(width, height, random, 0.15),
  rooms: (width, height, random) => painterOf(generateRows('room', width, height, random, 3 + randomBelow(random, 4))),
  /** One long winding way, whose distances far exceed the floor's sides. */
  winding(width, _height, random) {
    const pitch = 2 + randomBelow(random, 2);
    return (x, y) => y % pitch === pitch - 1 && x !== (Math.floor(y / pitch) % 2 === 0 ? width - 1 : 0);
  },
  warehouse: (width, height, random) => painterOf(generateRows('warehouse', width, height, random)),
} satisfies Record<string, Shape>;

export type FloorShape = keyof typeof SHAPES;

export const FLOOR_SHAPES = Object.keys(SHAPES) as FloorShape[];

/** A floor with a free cell at least, lying any way round. It may be in several parts. */
export function drawFloor(shape: FloorShape, width: number, height: number, random: Random): Grid {
  const [isTransposed, flipsX, flipsY] = [random() < 0.5, random() < 0.5, random() < 0.5];
  const paint: Painter = isTransposed ? SHAPES[shape](height, width, random) : SHAPES[shape](width, height, random);
  const blocked = new Uint8Array(width * height).map((_, cell) => {
    const [column, row] = [cell % width, Math.floor(cell / width)];
    const [x, y] = [flipsX ? width - 1 - column : column, flipsY ? height - 1 - row : row];
    return Number(isTransposed ? paint(y, x) : paint(x, y));
  });
  if (!blocked.includes(0)) blocked[0] = 0;
  return { width, height, blocked };
}

function painterOf(rows: readonly string[]): Painter {
  return (x, y) => rows[y][x] === '@';
}

/** Passages dug from one cell. A cell that would close a cycle is dug only by `loopChance`. */
function grown(width: number, height: number, random: Random, loopChance: number): Painter {
  const open = { width, height, blocked: new Uint8Array(width * height) };
  const dug = new Set<number>();
  const edge = [randomBelow(random, width * height)];
  while (edge.length > 0) {
    // Taking one of the latest makes passages, where any at all would make a thicket.
    const [cell] = edge.splice(Math.max(0, edge.length - 1 - randomBelow(random, 4)), 1);
    const touching = neighboursOf(open, cell).filter((next) => dug.has(next)).length;
    if (dug.has(cell) || (touching > 1 && random() >= loopChance)) continue;
    dug.add(cell);
    edge.push(...shuffle(neighboursOf(open, cell), random));
  }
  return (x, y) => !dug.has(y * width + x);
}
