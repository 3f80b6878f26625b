import { cellAt, type Grid, NO_CELL } from '../../domain/grid.js';
import { LIMITS } from '../../domain/limits.js';
import { checkMapSize, type MapFile, mapOfGrid, type Trips } from '../map-file.js';
import type { SourceFile } from '../source-file.js';
import { quote } from '../text-file.js';
import { hasYamlKey, parseYaml, type YamlValue } from '../yaml-file.js';
import type { MapFormat, MapOptions } from './map-format.js';

/** The problem file of libMultiRobotPlanning and of its Python namesakes. Every pair is [x, y]. */
export const planningProblem: MapFormat = {
  recognises: ({ file }) => hasYamlKey(file, '(dimensions|roadmap|schedule)'),
  read: readProblem,
};

function readProblem({ file }: SourceFile, { warn }: MapOptions): MapFile {
  const root = parseYaml(file);
  const refuse = (key: string, problem: string): void => {
    if (root.find(key)?.isEmpty() === false) throw root.get(key).error(problem);
  };
  if (root.find('map') === undefined)
    refuse('schedule', 'this is a solution, not an instance; check it with `lmapf audit`');
  refuse('roadmap', 'this problem is on a roadmap, and only grids are simulated');
  refuse('dynamic_obstacles', 'this problem has dynamic_obstacles, which are not simulated');

  const dimensions = root.get('map').get('dimensions');
  const [width, height] = pairOf(dimensions, 'dimensions');
  checkMapSize(width, height, (problem) => dimensions.error(problem));
  const grid = { width, height, blocked: new Uint8Array(width * height) };
  let stray: YamlValue | undefined;
  for (const obstacle of root.get('map').find('obstacles')?.list('obstacles') ?? []) {
    const cell = cellAt(grid, ...pairOf(obstacle, 'an obstacle'));
    if (cell === NO_CELL) stray ??= obstacle;
    else grid.blocked[cell] = 1;
  }
  if (stray !== undefined) {
    warn(file.at(stray.line, 'ignoring obstacles that are off the map; dimensions is [width, height]'));
  }
  const agents = root.find('agents')?.list('agents') ?? [];
  const map = mapOfGrid(grid);
  return { ...map, trips: agents.length > 0 ? () => tripsOf(agents, grid) : undefined };
}

function pairOf(value: YamlValue, what: string): [number, number] {
  const items = value.list(what);
  if (items.length !== 2) throw value.error(`${what} must be two numbers, [x, y], not ${items.length}`);
  const [x, y] = items.map((item) => item.integer(`each number of ${what}`, -LIMITS.cells, LIMITS.cells));
  return [x, y];
}

function tripsOf(agents: readonly YamlValue[], grid: Grid): Trips {
  const names = new Set<string>();
  for (const [index, agent] of agents.entries()) {
    const name = agent.find('name')?.text('a name') ?? `agent${index}`;
    if (names.has(name)) throw agent.error(`two agents are named ${quote(name)}`);
    if (agent.find('potentialgoals') !== undefined) {
      throw agent.error('potentialGoals asks for task assignment, which is not simulated; give each agent one goal');
    }
    names.add(name);
  }
  const cellsOf = (key: string): number[] =>
    agents.map((agent) => {
      const [x, y] = pairOf(agent.get(key), key);
      const cell = cellAt(grid, x, y);
      if (grid.blocked[cell] === 0) return cell;
      throw agent.get(key).error(`the ${key} (${x},${y}) ${cell === NO_CELL ? 'is off the map' : 'is an obstacle'}`);
    });
  return { names: [...names], starts: cellsOf('start'), goals: cellsOf('goal'), lines: agents.map(({ line }) => line) };
}
