import { lineCount } from '../../domain/instance.js';
import { MoveChecker } from '../../domain/move-checker.js';
import type { Violation } from '../../domain/violations.js';
import { isJointMove, type Moves, type MovesRejected } from '../../events/events.js';
import type { Frame, State } from '../../events/state.js';
import { LORR_HEADINGS, type LorrModel } from '../letters.js';
import type { VerticalSense } from '../solutions/solution.js';
import type { Warn } from '../text-file.js';
import type { Excerpt } from './excerpt.js';
import { PathLists } from './lorr-path-lists.js';
import { type TaskLists, TaskLists2023, TaskLists2024 } from './lorr-task-lists.js';
import { Spool } from './spool.js';

const PIECE_BYTES = 1 << 16;

/** LoRR JSON: in the 2024 layout where the tasks need it, and otherwise in that of 2023. */
export async function* exportLorr(excerpt: Excerpt, sense: VerticalSense, warn: Warn): AsyncGenerator<string> {
  const solution = new LorrWriter(excerpt, sense);
  try {
    for await (const frame of excerpt.frames) solution.add(frame);
    if (!solution.jumps.isEmpty()) {
      warn(
        'LoRR has no letter for a jump, so PlanViz will show it as a wait; --format visualizer keeps every position',
      );
    }
    let piece = '';
    for (const text of solution.text()) {
      piece += text;
      if (piece.length < PIECE_BYTES) continue;
      yield piece;
      piece = '';
    }
    yield piece;
  } finally {
    solution.close();
  }
}

/** The format lists by agent what a log lists by step, so nothing can be written until every step is in. */
class LorrWriter {
  readonly jumps = new Spool();
  private readonly errors = new Spool();
  private readonly model: LorrModel;
  private readonly actual: PathLists;
  private readonly planned: PathLists;
  private readonly taskLists: TaskLists;
  private readonly checker: MoveChecker;
  private last: State;

  constructor(
    private readonly excerpt: Excerpt,
    private readonly sense: VerticalSense,
  ) {
    const { instance, first, importedFrom } = excerpt;
    const { grid, tasks, rule } = instance;
    const agents = first.x.length;
    this.last = first;
    this.model = first.headings === null ? 'MAPF' : 'MAPF_T';
    this.actual = new PathLists(agents, this.model, sense);
    this.planned = new PathLists(agents, this.model, sense);
    const needs2024 = rule.kind === 'pool' || tasks.errands.length > lineCount(tasks) || importedFrom === 'lorr-2024';
    this.taskLists = needs2024 ? new TaskLists2024(grid, first, importedFrom !== null) : new TaskLists2023(grid, first);
    this.checker = new MoveChecker(grid);
    this.addErrors(this.checker.checkStanding(first.step, first), 0);
  }

  add({ events, state }: Frame): void {
    const time = state.step - this.excerpt.first.step;
    const move = events.find(isJointMove) as Moves | MovesRejected;
    if (move.type === 'moves') {
      const { jumps } = move;
      for (const paths of [this.actual, this.planned]) paths.add(move.timedOut ? 'T' : move.actions);
      for (let at = 0; at < jumps.length; at += 3)
        this.jumps.add(`[${[time, jumps[at], jumps[at + 2], jumps[at + 1]]}]`);
    } else {
      this.actual.add('W');
      this.planned.add(move.actions);
    }
    this.addErrors(this.checker.check(state.step, this.last, move), time);
    this.taskLists.step(events, time);
    this.last = state;
  }

  *text(): Generator<string> {
    const { tasks, events, schedule } = this.taskLists;
    // PlanViz's 2024 loader fails on a solution without tasks or steps.
    const is2024 = schedule !== null && !tasks.isEmpty() && !schedule.isEmpty();
    this.actual.flush();
    this.planned.flush();
    const fields = Object.entries(this.summary(is2024)).filter(([, value]) => value !== undefined);
    yield `{\n${fields.map(([key, value]) => `"${key}": ${JSON.stringify(value)}`).join(',\n')}`;
    yield* listsByAgent('actualPaths', this.actual.spool, '""');
    yield* listsByAgent('plannerPaths', this.planned.spool, '""');
    yield* flatList('errors', this.errors);
    if (!this.jumps.isEmpty()) yield* flatList('jumps', this.jumps);
    if (is2024) {
      yield* listsByAgent('actualSchedule', schedule, '""');
      yield* flatList('events', events);
    } else yield* listsByAgent('events', schedule === null ? events : new Spool(schedule.lists), '[]');
    yield* flatList('tasks', is2024 || schedule === null ? tasks : new Spool());
    yield '\n}\n';
  }

  close(): void {
    const { tasks, events, schedule } = this.taskLists;
    for (const spool of [this.actual.spool, this.planned.spool, this.errors, this.jumps, tasks, events, schedule]) {
      spool?.close();
    }
  }

  private summary(is2024: boolean): Record<string, unknown> {
    const { first, instance } = this.excerpt;
    const { x, y, headings } = first;
    const knowsTasks = instance.rule.kind !== 'unknown' || !this.taskLists.tasks.isEmpty();
    return {
      actionModel: this.model,
      version: is2024 ? '2024 LoRR' : undefined,
      verticalSense: headings === null ? this.sense : undefined,
      AllValid: this.errors.isEmpty() ? 'Yes' : 'No',
      teamSize: x.length,
      numTaskFinished: knowsTasks ? this.last.tasksFinished - first.tasksFinished : undefined,
      makespan: this.last.step - first.step,
      start: Array.from(x, (_, agent) => [
        y[agent],
        x[agent],
        headings === null ? 'N/A' : LORR_HEADINGS[headings[agent]],
      ]),
    };
  }

  private addErrors(violations: readonly Violation[], time: number): void {
    for (const { agents, kind } of violations) {
      const what = kind === 'vertex' || kind === 'swap' ? `${kind === 'swap' ? 'edge' : kind} conflict` : kind;
      this.errors.add(JSON.stringify([agents[0], agents[1] ?? -1, time, what]));
    }
  }
}

function* flatList(key: string, spool: Spool): Generator<string> {
  yield `,\n"${key}": [`;
  yield* spool.read();
  yield ']';
}

function* listsByAgent(key: string, spool: Spool, [open, close]: '""' | '[]'): Generator<string> {
  yield `,\n"${key}": [`;
  for (let agent = 0; agent < spool.lists; agent++) {
    yield `${agent === 0 ? '' : ','}\n${open}`;
    yield* spool.read(agent);
    yield close;
  }
  yield '\n]';
}
