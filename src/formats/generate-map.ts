import { type Random, randomBelow } from '../domain/random.js';

export const MAP_KINDS = ['sortation', 'warehouse', 'room', 'random'] as const;

export type MapKind = (typeof MAP_KINDS)[number];

type Painter = (x: number, y: number) => string;

/** The open lanes between a floor's edge and its shelves or chutes. */
const MARGIN = 3;
const ROOM_PITCH = 8;
const OBSTACLE_SHARE = 0.2;

/** The rows of a map, in the letters of a LoRR map file. */
export function generateRows(
  kind: MapKind,
  width: number,
  height: number,
  random: Random,
  roomPitch = ROOM_PITCH,
): string[] {
  const painters: Record<MapKind, () => Painter> = {
    sortation: () => floor(width, height, 1),
    warehouse: () => floor(width, height, 4),
    room: () => rooms(width, height, random, roomPitch),
    random: () => () => (random() < OBSTACLE_SHARE ? '@' : '.'),
  };
  const paint = painters[kind]();
  return Array.from({ length: height }, (_, y) => Array.from({ length: width }, (_, x) => paint(x, y)).join(''));
}

/** Blocks of one length between one-cell aisles, with service points beside them and stations round the edge. */
function floor(width: number, height: number, blockLength: number): Painter {
  const isBlock = (x: number, y: number): boolean => {
    const along = (x - MARGIN) % (blockLength + 1);
    const fits = x >= MARGIN && x - along + blockLength <= width - MARGIN;
    return fits && along < blockLength && y >= MARGIN && y < height - MARGIN && (y - MARGIN) % 2 === 0;
  };
  return (x, y) => {
    if (isBlock(x, y)) return '@';
    if (isBlock(x, y - 1) || isBlock(x, y + 1)) return 'S';
    const onEdge = x === 0 || y === 0 || x === width - 1 || y === height - 1;
    return onEdge && (x + y) % 2 === 1 ? 'E' : '.';
  };
}

/** Square rooms, with one door in every wall. */
function rooms(width: number, height: number, random: Random, pitch: number): Painter {
  const doors = new Set<number>();
  const along = (start: number, limit: number): number =>
    start + randomBelow(random, Math.min(pitch - 1, limit - start));
  for (let top = 0; top < height; top += pitch) {
    for (let left = 0; left < width; left += pitch) {
      if (left > 0) doors.add(along(top, height) * width + left - 1);
      if (top > 0) doors.add((top - 1) * width + along(left, width));
    }
  }
  const isWall = (position: number, limit: number): boolean => (position + 1) % pitch === 0 && position + 1 < limit;
  return (x, y) => ((isWall(x, width) || isWall(y, height)) && !doors.has(y * width + x) ? '@' : '.');
}
