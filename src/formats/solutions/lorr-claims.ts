import type { Point } from '../../domain/grid.js';
import { type JsonFile, show, wordOf } from '../json-file.js';
import { integerOf } from '../numbers.js';
import {
  type ListedArrival,
  type ListedTask,
  MAX_COORDINATE,
  type ScheduleEntry,
  type TaskClaims,
} from './solution.js';

/** Task ids and times must fit a log's 32 bits. */
const MAX_NUMBER = 2 ** 31 - 2;

export type LorrFormat = 'lorr-2023' | 'lorr-2024' | 'lorr-2026';

/** Reads what a LoRR solution says about its tasks. A list that is missing or empty says nothing. */
export function parseClaims(json: JsonFile, format: LorrFormat, agents: number): TaskClaims {
  const finished = json.wholeNumber('numTaskFinished') ?? null;
  const tasks = parseTasks(json, format === 'lorr-2023');
  if (format === 'lorr-2023') return { finished, tasks, listsChanges: false, ...parseAgentEvents(json, agents) };
  const schedule = parseSchedule(json, agents, format === 'lorr-2026');
  return { finished, tasks, listsChanges: true, schedule, arrivals: parseFlatEvents(json, agents) };
}

export function pointOf(row: unknown, column: unknown): Point | null {
  const [x, y] = [column, row].map((value) => integerOf(value, -MAX_COORDINATE, MAX_COORDINATE));
  return Number.isNaN(x + y) ? null : [x, y];
}

/** NaN if it is none. */
function count(value: unknown): number {
  return integerOf(value, 0, MAX_NUMBER);
}

function fieldsOf(row: unknown, length: number): unknown[] {
  return Array.isArray(row) && row.length === length ? row : [];
}

function parseTasks(json: JsonFile, isSingleGoal: boolean): Map<number, ListedTask> {
  const tasks = new Map<number, ListedTask>();
  for (const [index, row] of json.list('tasks').entries()) {
    const [id, second, third] = fieldsOf(row, 3);
    const released = isSingleGoal ? null : count(second);
    const errands = pointsOf(isSingleGoal ? [second, third] : third);
    if (errands === null || Number.isNaN(count(id) + (released ?? 0))) {
      const shape = isSingleGoal ? '[id, row, column] in a 2023' : '[id, time, [row, column, …]] in a 2024';
      throw json.error('tasks', `tasks[${index}] must be ${shape} solution, not ${show(row)}`, index);
    }
    if (tasks.has(count(id))) throw json.error('tasks', `task ${count(id)} is listed twice`, index);
    tasks.set(count(id), { errands, released });
  }
  return tasks;
}

function pointsOf(pairs: unknown): Point[] | null {
  if (!Array.isArray(pairs) || pairs.length === 0) return null;
  const points: Point[] = [];
  for (let at = 0; at < pairs.length; at += 2) {
    const point = pointOf(pairs[at], pairs[at + 1]);
    if (point === null) return null;
    points.push(point);
  }
  return points;
}

function perAgent(json: JsonFile, key: string, agents: number): readonly unknown[] | null {
  const list = json.list(key);
  if (list.length === 0) return null;
  if (list.length !== agents) throw json.error(key, `${key} has ${list.length} entries for ${agents} agents`);
  return list;
}

function parseAgentEvents(json: JsonFile, agents: number): Pick<TaskClaims, 'schedule' | 'arrivals'> {
  const lists = perAgent(json, 'events', agents);
  const schedule: ScheduleEntry[][] = [];
  const arrivals: ListedArrival[][] = [];
  for (const [agent, list] of (lists ?? []).entries()) {
    const assigned: ScheduleEntry[] = [];
    const finished: ListedArrival[] = [];
    for (const row of Array.isArray(list) ? list : [list]) {
      const fields = fieldsOf(row, 3);
      const [task, time, what] = [count(fields[0]), count(fields[1]), wordOf(fields[2]).toLowerCase()];
      if (Number.isNaN(task + time) || (what !== 'assigned' && what !== 'finished')) {
        const shape = '[task, time, "assigned" or "finished"] in a 2023 solution';
        throw json.error('events', `an event of agent ${agent} must be ${shape}, not ${show(row)}`, agent);
      }
      if (what === 'assigned') assigned.push({ step: time + 1, task });
      else finished.push({ step: time, task, errandsDone: 1 });
    }
    schedule.push(assigned.sort(byStep));
    arrivals.push(finished.sort(byStep));
  }
  return schedule.some((entries, agent) => entries.length + arrivals[agent].length > 0)
    ? { schedule, arrivals }
    : { schedule: null, arrivals: null };
}

function parseFlatEvents(json: JsonFile, agents: number): ListedArrival[][] | null {
  const rows = json.list('events');
  if (rows.length === 0) return null;
  const arrivals = Array.from({ length: agents }, (): ListedArrival[] => []);
  for (const [index, row] of rows.entries()) {
    const [step, agent, task, errandsDone] = fieldsOf(row, 4).map(count);
    if (Number.isNaN(step + agent + task + errandsDone) || agent >= agents) {
      const shape = `[time, agent below ${agents}, task, errands done] in a 2024 solution`;
      throw json.error('events', `events[${index}] must be ${shape}, not ${show(row)}`, index);
    }
    arrivals[agent].push({ step, task, errandsDone });
  }
  return arrivals.map((list) => list.sort(byStep));
}

/** In 2026 an agent's first stamp may be any number at all. */
function parseSchedule(json: JsonFile, agents: number, hasLooseStart: boolean): ScheduleEntry[][] | null {
  const parseOne = (text: unknown, agent: number): ScheduleEntry[] => {
    const refuse = (found: unknown): Error => {
      const shape = 'it must be "time:task,time:task" with times ascending';
      return json.error('actualSchedule', `the schedule of agent ${agent} has ${show(found)}; ${shape}`, agent);
    };
    if (typeof text !== 'string') throw refuse(text);
    const entries: ScheduleEntry[] = [];
    for (const [item] of text.matchAll(/[^,\s][^,]*/g)) {
      const fields = fieldsOf(item.split(':', 3), 2);
      const stamp = hasLooseStart && entries.length === 0 ? integerOf(fields[0], -Infinity) : count(fields[0]);
      const [step, task] = [stamp, integerOf(fields[1], -1, MAX_NUMBER)];
      const isInOrder = entries.length <= +hasLooseStart || step > entries[entries.length - 1].step;
      if (Number.isNaN(step + task) || !isInOrder) throw refuse(item);
      entries.push({ step, task });
    }
    return entries;
  };
  return perAgent(json, 'actualSchedule', agents)?.map(parseOne) ?? null;
}

function byStep(a: { step: number }, b: { step: number }): number {
  return a.step - b.step;
}
