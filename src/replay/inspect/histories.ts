// Stories of one agent, task or cell over the whole log.

import { InputError } from '../../domain/errors.js';
import { NO_CELL, type Point } from '../../domain/grid.js';
import { isHeld } from '../../domain/holds.js';
import { LostTime } from '../../events/folds/lost-time.js';
import { eventsAbout } from '../../events/held.js';
import { cellOfAgent, type State } from '../../events/state.js';
import { moveRulesOf } from '../audit/move-rules.js';
import { describeEvent } from '../divergence.js';
import { floorOfLog } from '../log-floor.js';
import type { LogReader } from '../log-reader.js';
import { requireAgent, requireCell, type Story } from './story.js';
import {
  conflictsOf,
  describeConflict,
  hasMoved,
  isHeldUp,
  type StepRange,
  type StepScene,
  stateBefore,
  type WalkResult,
  walkLog,
} from './walk.js';

/** Shorter waits are the ordinary give and take, and are only counted. */
const NOTABLE_WAIT = 3;

/** Events in order, with each agent's consecutive waits told as one. */
class Chronicle {
  waits = 0;
  private readonly told: { step: number; text: string }[] = [];
  private wait: { agent: number; place: string; firstStep: number; lastStep: number } | null = null;

  tell(step: number, text: string): void {
    this.told.push({ step, text });
  }

  noteWait(scene: StepScene, agent: number): void {
    if (!isHeldUp(scene, agent)) return;
    const { step, x, y } = scene.after;
    this.waits++;
    if (this.wait?.agent !== agent || this.wait.lastStep !== step - 1) this.endWait();
    this.wait ??= { agent, place: `(${x[agent]},${y[agent]})`, firstStep: step, lastStep: step };
    this.wait.lastStep = step;
  }

  events(): Story['events'] {
    this.endWait();
    return this.told.sort((a, b) => a.step - b.step);
  }

  private endWait(): void {
    if (this.wait === null) return;
    const { agent, place, firstStep, lastStep } = this.wait;
    const length = lastStep - firstStep + 1;
    if (length >= NOTABLE_WAIT) this.tell(firstStep, `agent ${agent} waits at ${place} for ${length} steps`);
    this.wait = null;
  }
}

export async function agentHistory(log: LogReader, agent: number, range: StepRange = {}): Promise<Story> {
  requireAgent(log, agent);
  const { grid } = log.header.instance;
  const positionIn = ({ x, y }: State): Point => [x[agent], y[agent]];
  const initial = await stateBefore(log, range);
  const chronicle = new Chronicle();
  const checker = moveRulesOf(log.header);
  let [moves, stepsWithoutTask, ocpgUpdates, stepsHeld] = [0, 0, 0, 0];
  const isCounted = (loser: number): boolean => loser === agent;
  const { state, damage, lostSteps } = await walkCounting(log, initial, range, isCounted, (scene) => {
    moves += +hasMoved(scene, agent);
    stepsWithoutTask += +(scene.planned.goals[agent] === NO_CELL);
    stepsHeld += +isHeld(scene.after.holds, agent, scene.after.step);
    chronicle.noteWait(scene, agent);
    for (const event of scene.events) {
      if (event === scene.move) {
        const own = conflictsOf(scene, checker).filter(({ agents }) => agents.includes(agent));
        for (const conflict of own) chronicle.tell(event.step, describeConflict(scene, conflict));
      }
      if ('agent' in event && event.agent !== agent) continue;
      for (const own of eventsAbout([event], agent)) {
        if (own.type === 'ocpg-updated') ocpgUpdates++;
        else chronicle.tell(own.step, describeEvent(grid, own));
      }
    }
  });
  const [start, end, { waits }] = [positionIn(initial), positionIn(state), chronicle];
  const tasksFinished = state.finishedBy[agent] - (range.from === undefined ? 0 : initial.finishedBy[agent]);
  const facts = { agent, start, end, tasksFinished, moves, waits, lostSteps, stepsWithoutTask, ocpgUpdates };
  return { facts: { ...facts, ...(state.holds && { stepsHeld }) }, events: chronicle.events(), picture: null, damage };
}

export async function taskHistory(log: LogReader, task: number): Promise<Story> {
  const { grid } = log.header.instance;
  const initial = await log.stateAt(log.firstStep);
  const chronicle = new Chronicle();
  const holder = Array.from(initial.x).findIndex((_, agent) => initial.tasks.get(agent)?.id === task);
  const facts = {
    task,
    agent: holder < 0 ? null : holder,
    assignedStep: holder < 0 ? null : (initial.tasks.get(holder)?.assignedStep ?? null),
    finishedStep: null as number | null,
    stepsTaken: null as number | null,
    stepsWithoutTraffic: null as number | null,
  };
  const { lengths, stepsPerAction } = floorOfLog(log.header);
  const { state, damage } = await walkLog(log, (scene) => {
    for (const event of scene.events) {
      if (!('task' in event) || event.task !== task) continue;
      chronicle.tell(event.step, describeEvent(grid, event));
      if (event.type === 'task-finished') facts.finishedStep = event.step;
      if (event.type !== 'task-assigned') continue;
      const least = lengths.through(cellOfAgent(grid, scene.before, event.agent), event.errands, stepsPerAction);
      facts.agent = event.agent;
      facts.assignedStep = event.step;
      facts.stepsWithoutTraffic = Number.isFinite(least) ? least : null;
    }
    if (facts.agent !== null && scene.planned.tasks.get(facts.agent)?.id === task)
      chronicle.noteWait(scene, facts.agent);
  });
  const events = chronicle.events();
  if (events.length === 0 && facts.agent === null && damage === null && !state.pool.some(({ id }) => id === task)) {
    throw new InputError(`${log.name} has no task ${task}: ${state.tasksAssigned} are assigned by its last step`);
  }
  if (facts.finishedStep !== null && facts.assignedStep !== null) {
    facts.stepsTaken = facts.finishedStep - facts.assignedStep + 1;
  }
  return { facts: { ...facts, waits: chronicle.waits }, events, picture: null, damage };
}

export async function cellHistory(log: LogReader, point: Point, range: StepRange = {}): Promise<Story> {
  const cell = requireCell(log, point);
  const { grid } = log.header.instance;
  const chronicle = new Chronicle();
  const facts = { visits: 0, stepsOccupied: 0, leftEast: 0, leftSouth: 0, leftWest: 0, leftNorth: 0, goalsReached: 0 };
  const initial = await stateBefore(log, range);
  const isCounted = (_agent: number, place: number): boolean => place === cell;
  const { damage, lostSteps } = await walkCounting(log, initial, range, isCounted, (scene) => {
    const { before, after } = scene;
    for (let agent = 0; agent < after.x.length; agent++) {
      const wasHere = cellOfAgent(grid, before, agent) === cell;
      if (cellOfAgent(grid, after, agent) === cell) {
        facts.stepsOccupied++;
        facts.visits += +!wasHere;
        chronicle.noteWait(scene, agent);
      } else if (wasHere) {
        const [dx, dy] = [after.x[agent] - point[0], after.y[agent] - point[1]];
        facts[dx > 0 ? 'leftEast' : dx < 0 ? 'leftWest' : dy > 0 ? 'leftSouth' : 'leftNorth']++;
      }
    }
    for (const event of scene.events) {
      if (event.type !== 'task-finished' && event.type !== 'errand-finished') continue;
      if (cellOfAgent(grid, after, event.agent) !== cell) continue;
      facts.goalsReached++;
      chronicle.tell(event.step, describeEvent(grid, event));
    }
  });
  const terrain = grid.blocked[cell] === 0 ? 'free' : 'obstacle';
  return {
    facts: { cell: point, terrain, ...facts, waits: chronicle.waits, lostSteps },
    events: chronicle.events(),
    picture: null,
    damage,
  };
}

/** Walks the range, and sums the lost steps that count. */
async function walkCounting(
  log: LogReader,
  initial: State,
  { to }: StepRange,
  isCounted: (agent: number, cell: number) => boolean,
  visit: (scene: StepScene) => void,
): Promise<WalkResult & { lostSteps: number }> {
  let lostSteps = 0;
  const lostTime = new LostTime(floorOfLog(log.header), initial, (agent, _step, cell, lost) => {
    if (isCounted(agent, cell)) lostSteps += lost;
  });
  const observe = (scene: StepScene): void => {
    lostTime.observe({ events: scene.events, state: scene.after });
    visit(scene);
  };
  const result = await walkLog(log, observe, initial.step, to);
  lostTime.settle();
  return { ...result, lostSteps };
}
