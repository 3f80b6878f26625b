import { freeNeighbour, type Grid, NO_CELL, opposite } from './grid.js';

/** An edge that lies on no cycle, as in a dead end or the only door of a room. */
export interface Bridge {
  readonly cell: number;
  readonly direction: number;
  /** The free cells on its far side, and on the side of `cell`. */
  readonly beyond: number;
  readonly behind: number;
}

/** The bridges of a floor, each both ways. A huge maze has more of them than a `Map` can hold. */
export function* findBridges(grid: Grid): Generator<Bridge> {
  const cells = grid.blocked.length;
  // Tarjan's depth-first search, with an explicit stack. A subtree is a run of visit numbers, which gives its size.
  const visitNumbers = new Int32Array(cells);
  const lowest = new Int32Array(cells);
  const sidesTried = new Uint8Array(cells);
  const stack = new Int32Array(cells);
  let visits = 0;
  for (let root = 0; root < cells; root++) {
    if (grid.blocked[root] !== 0 || visitNumbers[root] !== 0) continue;
    // Parent, child and the size of the child's subtree, in threes.
    const found: number[] = [];
    stack[0] = root;
    lowest[root] = visitNumbers[root] = ++visits;
    for (let depth = 0; depth >= 0; ) {
      const cell = stack[depth];
      const parent = depth > 0 ? stack[depth - 1] : NO_CELL;
      if (sidesTried[cell] < 4) {
        const next = freeNeighbour(grid, cell, sidesTried[cell]++);
        if (next === NO_CELL || next === parent) continue;
        if (visitNumbers[next] !== 0) lowest[cell] = Math.min(lowest[cell], visitNumbers[next]);
        else {
          lowest[next] = visitNumbers[next] = ++visits;
          stack[++depth] = next;
        }
      } else if (--depth >= 0) {
        lowest[parent] = Math.min(lowest[parent], lowest[cell]);
        if (lowest[cell] > visitNumbers[parent]) found.push(parent, cell, visits - visitNumbers[cell] + 1);
      }
    }
    const regionSize = visits - visitNumbers[root] + 1;
    for (let i = 0; i < found.length; i += 3) {
      const [parent, child, beyond] = [found[i], found[i + 1], found[i + 2]];
      const direction = sideTowards(grid, parent, child);
      yield { cell: parent, direction, beyond, behind: regionSize - beyond };
      yield { cell: child, direction: opposite(direction), beyond: regionSize - beyond, behind: beyond };
    }
  }
}

function sideTowards(grid: Grid, from: number, to: number): number {
  let side = 0;
  while (freeNeighbour(grid, from, side) !== to) side++;
  return side;
}
