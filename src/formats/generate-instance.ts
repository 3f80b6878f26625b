import { InputError } from '../domain/errors.js';
import { regionsOf } from '../domain/flood.js';
import { freeCells, type Grid } from '../domain/grid.js';
import { type Instance, singleGoalTasks } from '../domain/instance.js';
import { LIMITS } from '../domain/limits.js';
import { randomBelow, randomStream, shuffle } from '../domain/random.js';
import { generateRows, type MapKind } from './generate-map.js';
import { type MapFile, mapOfRows } from './map-file.js';
import type { Warn } from './text-file.js';

export interface Population {
  /** Default: one agent to every eight free cells, up to 1,000. */
  readonly agents?: number;
  /** Default: fifty for each agent, and at least 1,000. */
  readonly tasks?: number;
  readonly seed: number;
  /** The map's file, for messages. */
  readonly path?: string;
  /** Told where the map's marks decide the starts or goals. */
  readonly warn?: Warn;
}

export function generateMap(kind: MapKind, width: number, height: number, seed: number): MapFile {
  if (!(width >= 1 && height >= 1 && width * height <= LIMITS.cells)) {
    throw new InputError(`a map of ${width} by ${height} is not between 1 and ${LIMITS.cells} cells`);
  }
  return mapOfRows(generateRows(kind, width, height, randomStream(seed, 'map')));
}

/** Seeded starts and goals, all in the map's largest region. Goals are the marked cells, where it has any. */
export function populate(name: string, map: MapFile, population: Population): Instance {
  const { grid, rows } = map;
  const cells = largestRegion(grid);
  const seats = startCells(map, cells, population.seed);
  const room = Math.min(seats.length, LIMITS.agents);
  const agents = population.agents ?? map.team ?? Math.max(1, Math.min(1000, room, cells.length >> 3));
  if (!Number.isInteger(agents) || agents < 1 || agents > room) {
    throw new InputError(
      `${population.path ?? name}: cannot place ${agents} agents; there is room for ${room} in its largest open area`,
    );
  }
  const tasks = population.tasks ?? Math.min(LIMITS.tasks, Math.max(1000, agents * 50));
  if (!(tasks >= 1 && tasks <= LIMITS.tasks))
    throw new InputError(`tasks must be from 1 to ${LIMITS.tasks}, not ${tasks}`);

  const marked = cells.filter((cell) => 'ES'.includes(rows[Math.floor(cell / grid.width)][cell % grid.width]));
  const places = marked.length > 1 ? marked : cells;
  const random = randomStream(population.seed, 'goals');
  const goals = new Int32Array(tasks).map(() => places[randomBelow(random, places.length)]);
  if (places.length < cells.length) {
    population.warn?.(
      `${population.path ?? name}: goals are drawn from the ${places.length} marked cells only, of ${cells.length} free ones`,
    );
  }
  return { name, grid, starts: seats.slice(0, agents), tasks: singleGoalTasks(goals), rule: { kind: 'roundrobin' } };
}

/** The cells that may be starts, in the order in which they are taken. */
function startCells({ homes, noStarts }: MapFile, cells: Int32Array, seed: number): Int32Array {
  const drawn = shuffle(cells.slice(), randomStream(seed, 'starts')).filter((cell) => noStarts?.[cell] !== 1);
  return homes === undefined ? drawn : drawn.sort((a, b) => homes[b] - homes[a]);
}

/** The small warehouse that `lmapf run` uses when it is given no instance. */
export function builtInInstance(agents = 120): Instance {
  return populate('built-in warehouse', generateMap('warehouse', 45, 25, 0), { agents, seed: 0 });
}

export function largestRegion(grid: Grid): Int32Array {
  const regions = regionsOf(grid);
  const cells = freeCells(grid);
  const sizes = new Int32Array(cells.length);
  let largest = 0;
  for (const cell of cells) if (++sizes[regions[cell]] > sizes[largest]) largest = regions[cell];
  return cells.filter((cell) => regions[cell] === largest);
}
