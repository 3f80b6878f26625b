import { Action } from '../../domain/actions.js';
import { NO_CELL } from '../../domain/grid.js';
import { EventJson } from '../../events/event-json.js';
import { type EventType, isJointMove, type Moves, type MovesRejected } from '../../events/events.js';
import { countHolds } from '../../events/folds/hold-counts.js';
import type { Frame, State } from '../../events/state.js';
import { VISUALIZER_HEADINGS } from '../letters.js';
import type { Excerpt } from './excerpt.js';

const CSV_HEADER = 'step,tasksFinished,finished,assigned,moving,turning,waiting,idle,rejected,timedOut';

/** mapf-visualizer text, whose times count from 0. The viewer needs the trailing comma and no spaces. */
export async function* exportVisualizer({ first, frames, goals }: Excerpt): AsyncGenerator<string> {
  const lineOf = ({ step, x, y, headings }: State): string => {
    let line = `${step - first.step}:`;
    for (let agent = 0; agent < x.length; agent++) {
      line += `(${x[agent]},${y[agent]}${headings === null ? '' : `,${VISUALIZER_HEADINGS[headings[agent]]}`}),`;
    }
    return `${line}\n`;
  };
  // Without its goals, a one-shot plan that fell short would pass for a lifelong run.
  if (goals !== undefined) yield `goals=${goals.map((goal) => `(${goal}),`).join('')}\nsolution=\n`;
  yield lineOf(first);
  for await (const { state } of frames) yield lineOf(state);
}

/** One event a line. */
export async function* exportNdjson({ instance, frames }: Excerpt): AsyncGenerator<string> {
  const json = new EventJson(instance.grid);
  for await (const { events } of frames) {
    let lines = '';
    for (const event of events) {
      lines += `${JSON.stringify(json.of(event))}\n`;
      // The first step of a large run holds every agent's guidance, which may not fit one string.
      if (lines.length < 1 << 20) continue;
      yield lines;
      lines = '';
    }
    yield lines;
  }
}

/** One row a step. Every field is a number. */
export async function* exportCsv({ first, frames, disrupted }: Excerpt): AsyncGenerator<string> {
  const hasHolds = disrupted || first.holds !== null;
  yield `${CSV_HEADER}${hasHolds ? ',delayed,broken,stopped' : ''}\n`;
  for await (const frame of frames) yield `${[...rowOf(frame), ...(hasHolds ? holdsOf(frame) : [])].join(',')}\n`;
}

function holdsOf(frame: Frame): number[] {
  const { delayedSteps, brokenSteps, stoppedSteps } = countHolds(frame);
  return [delayedSteps, brokenSteps, stoppedSteps];
}

function rowOf({ events, state }: Frame): number[] {
  const count = (type: EventType): number => events.filter((event) => event.type === type).length;
  const move = events.find(isJointMove) as Moves | MovesRejected;
  const agents = state.x.length;
  const taken = new Int32Array(Action.jump + 1);
  let free = 0;
  for (let agent = 0; agent < agents; agent++) {
    taken[move.type === 'moves' ? move.actions[agent] : Action.wait]++;
    if (state.goals[agent] === NO_CELL) free++;
  }
  const finished = count('task-finished');
  const turning = taken[Action.clockwise] + taken[Action.counterClockwise];
  const waiting = taken[Action.wait];
  const outcome = move.type === 'moves' ? [0, Number(move.timedOut)] : [1, 0];
  const fleet = [agents - turning - waiting, turning, waiting, free - finished];
  return [state.step, state.tasksFinished, finished, count('task-assigned'), ...fleet, ...outcome];
}
