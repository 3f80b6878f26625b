import fc from 'fast-check';
import { freeCells, freeNeighbour } from '../../src/domain/grid.js';
import { singleGoalTasks } from '../../src/domain/instance.js';
import { createRun } from '../../src/runs/run.js';

/** A grid drawn as text, with `@` for obstacles. */
export function gridOf(...rows) {
  const blocked = Uint8Array.from(rows.join(''), (letter) => Number(letter === '@'));
  return { width: rows[0].length, height: rows.length, blocked };
}

export function instanceOf(grid, starts, goals, rule = { kind: 'roundrobin' }) {
  return { name: 'test', grid, starts: Int32Array.from(starts), tasks: singleGoalTasks(goals), rule };
}

/** Small maps, often disconnected, with at least two free cells. */
export function anyGrid(maxSide = 7) {
  return fc
    .tuple(fc.integer({ min: 1, max: maxSide }), fc.integer({ min: 2, max: maxSide }))
    .chain(([width, height]) =>
      fc
        .array(fc.constantFrom(0, 0, 0, 0, 1), { minLength: width * height, maxLength: width * height })
        .map((blocked) => ({ width, height, blocked: Uint8Array.from(blocked) })),
    )
    .filter((grid) => freeCells(grid).length >= 2);
}

/** Any density up to a full map, under every task rule, with tasks of up to three errands. */
export function anyInstance() {
  return anyGrid().chain((grid) => {
    const cells = [...freeCells(grid)];
    return fc
      .record({
        starts: fc.shuffledSubarray(cells, { minLength: 1 }),
        lines: fc.array(fc.array(fc.constantFrom(...cells), { minLength: 1, maxLength: 3 }), {
          minLength: 1,
          maxLength: 30,
        }),
        rule: fc.oneof(
          fc.record({ kind: fc.constantFrom('roundrobin', 'roundrobin_fixed', 'greedy') }),
          fc.record({ kind: fc.constant('pool'), poolSize: fc.integer({ min: 1, max: 20 }) }),
        ),
      })
      .map(({ starts, lines, rule }) => {
        const offsets = [0];
        for (const line of lines) offsets.push(offsets.at(-1) + line.length);
        const tasks = { offsets: Int32Array.from(offsets), errands: Int32Array.from(lines.flat()) };
        return { name: 'test', grid, starts: Int32Array.from(starts), tasks, rule: { ...rule } };
      });
  });
}

export const contextOf = (grid, agents) => ({
  grid,
  agents,
  seed: 0,
  refine: null,
  effort: null,
  threads: 1,
  memoryBytes: 2 ** 32,
});

export async function runToEnd(instance, options) {
  const run = createRun(instance, { threads: 1, ...options });
  const frames = [];
  run.frames$.subscribe((frame) => frames.push(frame));
  return { summary: await run.start(), frames };
}

/** A deep copy of a state as plain data, so that states can be compared however they are stored. */
export function plainState(state) {
  const agents = Array.from(state.x, (_, agent) => agent);
  return JSON.parse(
    plainJson({
      ...state,
      tasks: agents.map((agent) => state.tasks.get(agent)),
      ocpgs: agents.map((agent) => state.ocpgs.get(agent)),
      flow: state.flow.toArray(),
    }),
  );
}

export function plainJson(value) {
  return JSON.stringify(value, (_, item) => (ArrayBuffer.isView(item) ? Array.from(item) : item));
}

/** Small connected floors, grown cell by cell. Most are trees or nearly so; `loops` is how many may close a cycle. */
export function anyNarrowFloor(maxCells) {
  const side = 7;
  const picks = fc.array(fc.nat(999), { minLength: 2, maxLength: maxCells - 1, size: 'max' });
  return fc.tuple(picks, fc.constantFrom(0, 0, 1, 2, 9)).map(([choices, allowedLoops]) => {
    const open = { width: side, height: side, blocked: new Uint8Array(side * side) };
    const around = (cell) => [0, 1, 2, 3].map((way) => freeNeighbour(open, cell, way)).filter((next) => next >= 0);
    const free = new Set([(side * side) >> 1]);
    const touching = (cell) => around(cell).filter((next) => free.has(next)).length;
    let loops = allowedLoops;
    for (const choice of choices) {
      const edge = [...free].flatMap(around).filter((cell) => !free.has(cell) && (loops > 0 || touching(cell) === 1));
      const cell = edge[choice % edge.length];
      loops -= touching(cell) - 1;
      free.add(cell);
    }
    return { ...open, blocked: open.blocked.map((_, cell) => Number(!free.has(cell))) };
  });
}
