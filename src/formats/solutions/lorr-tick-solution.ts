import { Action, NO_JUMPS, type Poses } from '../../domain/actions.js';
import type { Ticks } from '../../domain/solution-terms.js';
import type { Violation } from '../../domain/violations.js';
import type { JsonFile } from '../json-file.js';
import { DEFAULT_AGENT_COUNTER } from '../lorr-instance.js';
import { plural } from '../numbers.js';
import type { Warn } from '../text-file.js';
import { checkSolutionSize, MAX_TIME } from './agent-paths.js';
import { parseClaims } from './lorr-claims.js';
import { actionsAt, TIMED_OUT } from './lorr-paths.js';
import { checkDelays, parseTickPaths } from './lorr-tick-paths.js';
import { SlidingFleet } from './sliding-fleet.js';
import { faultOf, type Solution, type SolutionStep, type TaskClaims } from './solution.js';
import type { Stage } from './solution-format.js';
import { tickClock } from './tick-clock.js';

/** The output of the 2026 start kit. Each tick becomes a step, in which the actions that end on it are taken. */
export function tickSolution(json: JsonFile, start: Poses, stage: Stage, warn: Warn): Solution {
  const agents = start.x.length;
  const { letters: actions, faults } = parseTickPaths(json, 'actualPaths');
  const recorded = actions[0].length;
  const { letters } = parseTickPaths(json, 'plannerPaths');
  const planned = letters.length === agents ? letters : null;
  // The kit marks in the plan each tick on which the executor was late, so that no errand was checked.
  const timedOut = actions[0].map((_, at) => +(planned ?? actions).every((path) => path[at] === TIMED_OUT));
  const delayFaults = checkDelays(json, actions);
  const { ticks, mismatch } = ticksOf(json, stage, warn);
  const fleet = new SlidingFleet(stage.grid, ticks, start);
  let departure: Violation | null = null;
  for (let tick = 1; tick <= recorded; tick++) {
    const taken = actionsAt(actions, tick);
    if (planned !== null) departure ??= departureIn(tick, taken, actionsAt(planned, tick), fleet);
    const ended = fleet.tick(tick, taken);
    // In place, since a large run's letters take 50 MB.
    for (let agent = 0; agent < agents; agent++) actions[agent][tick - 1] = ended[agent];
  }

  const makespan = json.wholeNumber('makespan') ?? recorded;
  const stamped = parseClaims(json, 'lorr-2026', agents);
  const claims = { ...stamped, schedule: scheduleInSteps(stamped, makespan - recorded) };
  const lastTime = lastTimeOf(claims, makespan, recorded);
  checkSolutionSize(json.file, json.lineOf('makespan'), agents, lastTime);
  const clock = tickClock({ start, actions, timedOut }, claims, lastTime);
  const steps = clock.length - 1;
  if (steps > recorded) {
    const gap = `the paths leave out ${plural(steps - recorded, 'tick')} of ${steps}`;
    warn(json.at('makespan', `${gap}, as the start kit does while a plan is late; everyone waits on those`));
  }
  const stepAt = (step: number): SolutionStep => {
    const tick = clock[step];
    const isGap = tick === clock[step - 1];
    const taken = isGap ? new Uint8Array(agents) : actionsAt(actions, tick);
    return { actions: taken, jumps: NO_JUMPS, timedOut: isGap || timedOut[tick - 1] === 1, proposal: null };
  };
  const onClock = (fault: Violation): Violation => ({ ...fault, step: timeOfTick(clock, fault.step) });
  const findings = [...mismatch, ...[...fleet.faults, ...delayFaults, ...faults].map(onClock)];
  // It comes last, since a conflict that the edit caused says more.
  if (departure !== null) findings.push({ ...departure, step: steps });
  // The kit stops at its makespan, unless a time-out carries it past.
  if (recorded > makespan && timedOut[makespan - 1] !== 1) {
    const message = `the paths have ${recorded} ticks, but the makespan is ${makespan}`;
    findings.push({ kind: 'task', step: steps, agents: [], cell: null, message });
  }
  const about = { path: json.file.path, format: 'lorr-2026', title: 'LoRR 2026', reading: 'lifelong' } as const;
  const tasks = withSchedule(json, claims, agents, warn);
  return {
    ...about,
    start,
    steps,
    stepAt,
    claims: tasks,
    vertical: null,
    finalGoals: null,
    findings,
    ticks,
    statedSteps: makespan,
  };
}

function ticksOf(json: JsonFile, { file }: Stage, warn: Warn): { ticks: Ticks; mismatch: Violation[] } {
  const { agentSize, agentCounter } = file?.robots?.() ?? { agentSize: 1, agentCounter: null };
  if (file?.kind !== 'lorr') warn(`${json.file.path}: only a 2026 instance gives agentSize; taking it as 1`);
  const perAction = json.wholeNumber('agentMaxCounter') ?? agentCounter ?? DEFAULT_AGENT_COUNTER;
  if (perAction < 1 || perAction > MAX_TIME) {
    throw json.error('agentMaxCounter', `an action must take from 1 to ${MAX_TIME} ticks, not ${perAction}`);
  }
  const message = `an action takes ${plural(perAction, 'tick')}, but the instance's agentCounter is ${agentCounter}`;
  const mismatch: Violation = { kind: 'start', step: 0, agents: [], cell: null, message };
  return { ticks: { perAction, agentSize }, mismatch: (agentCounter ?? perAction) === perAction ? [] : [mismatch] };
}

/** The kit carries out each planned action, or makes a robot wait whose way is blocked. Anything else was edited in. */
function departureIn(tick: number, taken: Uint8Array, planned: Uint8Array, fleet: SlidingFleet): Violation | null {
  const agent = taken.findIndex(
    (action, agent) => action !== planned[agent] && !(action === Action.wait && fleet.couldBeBlocked(agent)),
  );
  const what = `departs from plannerPaths on tick ${tick} of its path, as the start kit never lets it; was the file edited?`;
  return agent < 0 ? null : faultOf('jump', tick, agent, null, what);
}

/**
 * In v3.0.0 an entry stamped t applies before tick t's errands are checked, and the first is stamped with the first
 * tick. In v3.1.0 it applies after, and the first stamp is uninitialised memory, which may happen to look the same.
 */
function scheduleInSteps({ schedule, arrivals }: TaskClaims, unrecorded: number): TaskClaims['schedule'] {
  if (schedule === null) return null;
  const hasFirstTick = schedule.every(
    ([first]) => !first || (first.step >= 1 && first.step <= 1 + Math.max(0, unrecorded)),
  );
  const followsArrival = (agent: number): boolean => {
    const tasksAt = new Map(arrivals?.[agent].map(({ step, task }) => [step, task]));
    return schedule[agent].slice(1).some(({ step, task }) => (tasksAt.get(step) ?? task) !== task);
  };
  const delay = hasFirstTick && !schedule.some((_, agent) => followsArrival(agent)) ? 0 : 1;
  return schedule.map((entries) => entries.map(({ step, task }, at) => ({ step: at === 0 ? 1 : step + delay, task })));
}

/** A late plan just before the end carries the one tick that follows it past the makespan. */
function lastTimeOf({ arrivals }: TaskClaims, makespan: number, recorded: number): number {
  const late = new Set(arrivals?.flat().flatMap(({ step }) => (step > makespan ? [step] : [])));
  return recorded <= makespan && late.size === 1 ? [...late][0] : makespan;
}

function timeOfTick(clock: Int32Array, tick: number): number {
  const time = clock.indexOf(tick, tick);
  return time < 0 ? clock.length - 1 : time;
}

/** `--outputScreen 2` leaves out the schedules. The events still say who began which task, and when. */
function withSchedule(json: JsonFile, claims: TaskClaims, agents: number, warn: Warn): TaskClaims {
  if (claims.schedule !== null || json.get('events') === undefined) return claims;
  warn(json.at('events', 'the file has no actualSchedule, so a task counts as assigned when its first errand is done'));
  const schedule = Array.from({ length: agents }, (_, agent) =>
    (claims.arrivals?.[agent] ?? []).filter(({ errandsDone }) => errandsDone === 1),
  );
  return { ...claims, schedule };
}
