// True distances from a goal, a tile of 8 by 8 cells in each word. `../bit-searches.ts` says what a table means.
//
// Layer k holds the cells whose distance is their Manhattan distance plus 2k. A move away from the goal's row or column
// stays in the layer and any other move enters the next, so on an open floor one pass over each tile is enough.

// `FloodMemory` and `FloodScratch` of the driver.
declare const tileCount: usize;
/** For each tile, and a last one without cells that stands for any wall: its free cells. */
declare const freeCells: usize;
/** For each tile: the tile on each side, then its left column and top row. */
declare const tiles: usize;
declare const unreached: usize;
/** For each tile, the cells offered to the even layer and to the odd one. */
declare const offers: usize;
/** Two rings of `queueMask + 1` tiles, one for each of those layers. */
declare const queues: usize;
declare const queueMask: usize;
declare const table: usize;

const EVERY_ROW: u64 = (u64(0x01010101) << 32) | 0x01010101;
const WEST_EDGE: u64 = EVERY_ROW;
const EAST_EDGE: u64 = EVERY_ROW << 7;
const ALL: u64 = ~0;

let goalX = 0;
let goalY = 0;
/** 0 in an even layer and 1 in an odd one. */
let parity: usize = 0;
let end: usize = 0;
let laterEnd: usize = 0;

/** Fills `table`, and returns how many times a tile was flooded. */
export function flood(goalTile: usize, x: i32, y: i32): usize {
  goalX = x;
  goalY = y;
  memory.copy(unreached, freeCells, tileCount * 8);
  memory.fill(table, 0, tileCount * 8);
  parity = end = laterEnd = 0;
  offer(goalTile, u64(1) << ((y & 7) * 8 + (x & 7)), 0);
  let floods: usize = 0;
  while (end > 0) {
    const queue = queues + parity * (queueMask + 1) * 4;
    for (let next: usize = 0; next < end; next++) floodTile(load<usize>(queue + (next & queueMask) * 4));
    floods += end;
    end = laterEnd;
    laterEnd = 0;
    parity ^= 1;
  }
  return floods;
}

function floodTile(tile: usize): void {
  const open = load<u64>(unreached + tile * 8);
  const offered = offers + tile * 16 + parity * 8;
  let cells = load<u64>(offered) & open;
  store<u64>(offered, 0);
  if (cells === 0) return;

  // The cells from which each move leads away from the goal.
  const record = tiles + tile * 24;
  const column = goalX - load<i32>(record, 16);
  const row = goalY - load<i32>(record, 20);
  const east = u64((0xff << min(max(column, 0), 8)) & 0x7f) * EVERY_ROW;
  const west = u64((0xff >> min(max(7 - column, 0), 8)) & 0xfe) * EVERY_ROW;
  const south = row > 7 ? 0 : ALL << (max(row, 0) * 8);
  const north = row < 0 ? 0 : ALL >> (max(7 - row, 0) * 8);
  for (let before: u64 = 0; cells !== before; ) {
    before = cells;
    cells |= open & (((cells & east) << 1) | ((cells & west) >> 1));
    cells |= open & (((cells & south) << 8) | ((cells & north) >> 8));
  }

  store<u64>(unreached + tile * 8, open ^ cells);
  store<u64>(table + tile * 8, load<u64>(table + tile * 8) | (cells & -u64(parity)));
  offer(tile, ((cells & ~EAST_EDGE) << 1) | ((cells & ~WEST_EDGE) >> 1) | (cells << 8) | (cells >> 8), 1);
  offer(load<usize>(record), (cells & EAST_EDGE) >> 7, usize(column > 7));
  offer(load<usize>(record, 4), cells >> 56, usize(row > 7));
  offer(load<usize>(record, 8), (cells & WEST_EDGE) << 7, usize(column < 0));
  offer(load<usize>(record, 12), cells << 56, usize(row < 0));
}

/** Offers cells to this layer or, if `isLater` is 1, to the next. No branch decides, as none could be predicted. */
function offer(tile: usize, cells: u64, isLater: usize): void {
  const layer = parity ^ isLater;
  const offered = offers + tile * 16 + layer * 8;
  const before = load<u64>(offered);
  const after = before | (cells & load<u64>(unreached + tile * 8));
  store<u64>(offered, after);
  const place = (end ^ ((end ^ laterEnd) & -isLater)) & queueMask;
  store<usize>(queues + (layer * (queueMask + 1) + place) * 4, tile);
  const joins = usize(before === 0) & usize(after !== 0);
  laterEnd += joins & isLater;
  end += joins & (isLater ^ 1);
}
