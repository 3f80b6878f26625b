import { coordinatesOf } from '../../domain/grid.js';
import { quote, type TextFile, type Warn } from '../text-file.js';
import { hasYamlKey, parseYaml, type YamlValue } from '../yaml-file.js';
import { AgentPath, MAX_TIME, solutionOfPaths } from './agent-paths.js';
import { MAX_COORDINATE, type Solution } from './solution.js';
import type { Draft, SolutionFormat, Stage } from './solution-format.js';

interface NamedPath {
  readonly name: string;
  readonly value: YamlValue;
  readonly path: AgentPath;
}

/** The YAML `schedule` of libMultiRobotPlanning and of its Python namesakes. */
export const scheduleSolution: SolutionFormat = {
  recognises: ({ file }) => hasYamlKey(file, '(schedule|dimensions)'),
  read: readSchedule,
};

function readSchedule(file: TextFile, warn: Warn): Draft[] {
  const root = parseYaml(file);
  if (root.find('schedule') === undefined && root.find('map') !== undefined) {
    throw root.error('this is an instance, not a solution; name it with --instance');
  }
  const entries = root.get('schedule').entries('schedule');
  if (entries.length === 0) throw root.get('schedule').error('the schedule is empty, so it cannot be verified');
  const listed = entries.map(([name, value]) => ({ name, value, path: pathOf(name, value) }));
  const costs = claimedCosts(root, listed);
  const about = { format: 'yaml-schedule', title: 'YAML schedule', reading: 'one-shot', costs } as const;
  return [
    { team: listed.length, complete: (stage) => solutionOfPaths(file, pathsOfTeam(file, listed, stage, warn), about) },
  ];
}

function pathOf(name: string, states: YamlValue): AgentPath {
  const path = new AgentPath();
  for (const state of states.list(`the path of ${quote(name)}`)) {
    if (state.find('v') !== undefined) throw state.error('this schedule is on a roadmap, and only grids are simulated');
    const [x, y] = ['x', 'y'].map((axis) => state.get(axis).integer(axis, -MAX_COORDINATE, MAX_COORDINATE));
    const time = state.get('t').integer('t', 0, MAX_TIME);
    const objection = path.objectTo(time);
    if (objection !== null) throw state.error(`the path of ${quote(name)} ${objection}`);
    path.add(x, y, -1, time);
  }
  return path;
}

function claimedCosts(root: YamlValue, listed: readonly NamedPath[]): Solution['costs'] {
  const claim = (from: YamlValue | undefined, key: string): number | null =>
    from?.find(key)?.integer(key, 0, Number.MAX_SAFE_INTEGER) ?? null;
  // The Python CBS counts positions, not moves, so its cost is one more for each agent.
  const countsPositions = claim(root, 'cost') === listed.reduce((sum, { path }) => sum + path.end + 1, 0);
  const statistics = root.find('statistics');
  return {
    sumOfCosts: claim(statistics, 'cost') ?? (countsPositions ? null : claim(root, 'cost')),
    makespan: claim(statistics, 'makespan') ?? claim(root, 'makespan'),
  };
}

/** In the instance's order. An agent that was given no path stays on its start. */
function pathsOfTeam(file: TextFile, listed: readonly NamedPath[], stage: Stage, warn: Warn): AgentPath[] {
  const names = namesOfTeam(listed, stage);
  const places = new Set(names);
  const stranger = listed.find(({ name }) => !places.has(name));
  if (stranger !== undefined) throw stranger.value.error(`the instance has no agent named ${quote(stranger.name)}`);
  const paths = new Map(listed.map(({ name, path }) => [name, path]));
  return names.map((name, agent) => {
    const path = paths.get(name);
    if (path !== undefined && path.end >= 0) return path;
    const start = stage.file?.instance.starts[agent];
    if (start === undefined) throw file.error(1, `${quote(name)} has no path, so the solver did not finish`);
    warn(file.at(1, `${quote(name)} has no path, so it stays on its start`));
    return new AgentPath().add(...coordinatesOf(stage.grid, start));
  });
}

/** The C++ solvers write agent0, agent1 and so on whatever the problem calls them, and Python sorts them as text. */
function namesOfTeam(listed: readonly NamedPath[], { file }: Stage): readonly string[] {
  const names = listed.map(({ name }) => name);
  const isNumbered = names.every((name) => /^agent\d+$/.test(name));
  const given = file?.agentNames?.slice(0, file.instance.starts.length);
  if (given === undefined) return isNumbered ? names.sort((a, b) => Number(a.slice(5)) - Number(b.slice(5))) : names;
  const known = new Set(given);
  return isNumbered && !names.every((name) => known.has(name)) ? given.map((_, agent) => `agent${agent}`) : given;
}
