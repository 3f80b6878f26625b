import { cellAt, type Grid, type Point } from '../domain/grid.js';
import { cellOfAgent, type State } from '../events/state.js';

/** The cells around `[x, y]` as text: agents by number, `#` for an obstacle, and the centre in brackets. */
export function drawAround(grid: Grid, state: State, [centreX, centreY]: Point, reach: Point = [4, 3]): string {
  const columns = span(centreX, reach[0], grid.width);
  const rows = span(centreY, reach[1], grid.height);
  const agents = new Map<number, number[]>();
  for (let agent = 0; agent < state.x.length; agent++) {
    if (!columns.includes(state.x[agent]) || !rows.includes(state.y[agent])) continue;
    const cell = cellOfAgent(grid, state, agent);
    // Only an invalid solution has several on a cell, and two are enough to show it.
    agents.set(cell, [...(agents.get(cell) ?? []), agent].slice(0, 2));
  }
  const contentOf = (cell: number): string => agents.get(cell)?.join('+') ?? (grid.blocked[cell] === 0 ? '.' : '#');
  const contents = rows.map((y) => columns.map((x) => contentOf(cellAt(grid, x, y))));
  const width = Math.max(...[...contents.flat(), ...columns].map((text) => String(text).length));
  const box = (text: string | number, isCentre = false): string =>
    (isCentre ? `[${text}]` : `${text} `).padStart(width + 2);
  const label = (text: string): string => text.padEnd(`y=${rows.at(-1)} `.length);
  const lines = rows.map(
    (y, row) =>
      label(`y=${y}`) + columns.map((x, at) => box(contents[row][at], x === centreX && y === centreY)).join(''),
  );
  return [label('x=') + columns.map((x) => box(x)).join(''), ...lines].map((line) => line.trimEnd()).join('\n');
}

/** The coordinates within `reach` of `centre`, moved onto the map. */
function span(centre: number, reach: number, size: number): number[] {
  const length = Math.min(size, reach * 2 + 1);
  const first = Math.max(0, Math.min(centre - reach, size - length));
  return Array.from({ length }, (_, index) => first + index);
}
