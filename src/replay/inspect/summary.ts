import { coordinatesOf, NO_CELL } from '../../domain/grid.js';
import type { RunStatus } from '../../domain/settings.js';
import { cellOfAgent, type State } from '../../events/state.js';
import type { LogReader } from '../log-reader.js';
import { type Bound, NoTrafficBound } from './bound.js';
import { isHeldUp, type StepScene, walkLog } from './walk.js';

export interface Period {
  readonly firstStep: number;
  readonly lastStep: number;
  readonly throughput: number;
}

/** Steps in which an agent with a task stayed on or next to one cell, so that shuffling to and fro counts too. */
export interface Stall {
  readonly agent: number;
  readonly cell: readonly [number, number];
  readonly firstStep: number;
  readonly lastStep: number;
}

export interface Summary {
  readonly instance: string;
  /** Null for an imported solution. */
  readonly planner: string | null;
  readonly agents: number;
  readonly fromStep: number;
  readonly steps: number;
  readonly status: RunStatus | null;
  readonly tasksFinished: number;
  readonly throughput: number;
  readonly rejectedSteps: number;
  readonly bound: Bound | null;
  readonly periods: readonly Period[];
  /** By the steps that agents with a task spent waiting there. */
  readonly congestedCells: readonly { readonly cell: readonly [number, number]; readonly waits: number }[];
  readonly stuckAgents: readonly Stall[];
  readonly damage: string | null;
}

const PERIODS = 10;
const LISTED = 5;
/** An agent that never stops is next to a cell that it has left for one step. */
const SHORTEST_STALL = 3;

export async function summarise(log: LogReader): Promise<Summary> {
  const { instance, source } = log.header;
  const { grid } = instance;
  const initial = await log.stateAt(log.firstStep);
  const bound = new NoTrafficBound(instance, initial);
  const stalls = new Stalls(initial);
  const waits = new Float64Array(grid.blocked.length);
  const periodSteps = Math.max(1, Math.ceil((log.lastStep - log.firstStep) / PERIODS));
  const marks: Pick<State, 'step' | 'tasksFinished'>[] = [initial];
  const { state, damage } = await walkLog(log, (scene) => {
    const { step, tasksFinished } = scene.after;
    if ((step - initial.step) % periodSteps === 0) marks.push({ step, tasksFinished });
    bound.observe(scene);
    stalls.observe(scene);
    for (let agent = 0; agent < initial.x.length; agent++) {
      const cell = isHeldUp(scene, agent) ? cellOfAgent(grid, scene.before, agent) : NO_CELL;
      if (cell !== NO_CELL) waits[cell]++;
    }
  });
  if (marks.at(-1)?.step !== state.step) marks.push(state);

  return {
    instance: instance.name,
    planner: source.kind === 'run' ? source.settings.planner : null,
    agents: initial.x.length,
    fromStep: initial.step,
    steps: state.step,
    status: log.outcome?.status ?? null,
    tasksFinished: state.tasksFinished,
    throughput: state.tasksFinished / Math.max(1, state.step),
    rejectedSteps: state.rejectedSteps,
    bound: bound.upTo(state),
    periods: marks.slice(1).map(({ step, tasksFinished }, index) => ({
      firstStep: marks[index].step + 1,
      lastStep: step,
      throughput: (tasksFinished - marks[index].tasksFinished) / (step - marks[index].step),
    })),
    congestedCells: highest(waits, 1).map((cell) => ({ cell: coordinatesOf(grid, cell), waits: waits[cell] })),
    stuckAgents: stalls.longest(),
    damage,
  };
}

/** Each agent's longest stall. */
class Stalls {
  private readonly anchorX: Int32Array;
  private readonly anchorY: Int32Array;
  private readonly lengths: Int32Array;
  private readonly bestLengths: Int32Array;
  private readonly best: Stall[] = [];

  constructor({ x, y }: State) {
    this.anchorX = new Int32Array(x);
    this.anchorY = new Int32Array(y);
    this.lengths = new Int32Array(x.length);
    this.bestLengths = new Int32Array(x.length);
  }

  observe({ planned, after: { x, y, step, goals, finishedBy } }: StepScene): void {
    const { anchorX, anchorY, lengths, bestLengths } = this;
    for (let agent = 0; agent < lengths.length; agent++) {
      const isNear = Math.abs(x[agent] - anchorX[agent]) + Math.abs(y[agent] - anchorY[agent]) <= 1;
      const arrived = goals[agent] !== planned.goals[agent] || finishedBy[agent] !== planned.finishedBy[agent];
      if (!isNear || arrived || goals[agent] === NO_CELL) {
        anchorX[agent] = x[agent];
        anchorY[agent] = y[agent];
        lengths[agent] = 0;
      } else if (++lengths[agent] > bestLengths[agent]) {
        bestLengths[agent] = lengths[agent];
        const firstStep = step - lengths[agent] + 1;
        this.best[agent] = { agent, cell: [anchorX[agent], anchorY[agent]], firstStep, lastStep: step };
      }
    }
  }

  longest(): Stall[] {
    return highest(this.bestLengths, SHORTEST_STALL).map((agent) => this.best[agent]);
  }
}

/** The indices of the highest values from `least` up: highest first, then lowest index. */
function highest(values: ArrayLike<number>, least: number): number[] {
  const found: number[] = [];
  for (let index = 0; index < values.length; index++) {
    if (values[index] < least || (found.length === LISTED && values[index] <= values[found[LISTED - 1]])) continue;
    found.push(index);
    found.sort((a, b) => values[b] - values[a]).splice(LISTED);
  }
  return found;
}
