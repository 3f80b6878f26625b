import { createHash } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { freeCells } from '../../domain/grid.js';
import { withLog } from '../../replay/open-log.js';
import type { Ticket } from '../bench/bench.js';
import { inOrder } from '../bench/in-order.js';
import type { Examiner, Manner } from '../examiner.js';
import { isFairStall } from '../fair-stall.js';
import { type Failure, searchCells, type Trial, withOptions } from '../trial.js';
import { type Candidate, LAST_RESORTS, REDUCTIONS, type Reduction } from './reductions.js';
import { restartsOf, withSlack } from './restart.js';
import { compareFailures, compareTrials } from './size.js';

export interface ShrinkTerms {
  /** In runs of a tiny trial. It counts work and not time, so that the result is the same on any machine. */
  readonly budget: number;
  /** How long the planner takes to start. */
  readonly startMs: number;
  readonly signal: AbortSignal;
}

/** A case that is this small is not worth the last resorts. */
const SMALL = { agents: 3, cells: 20 };
/** How many steps before the failure a trial may be started again. */
const RESTART_LEADS = [1, 2, 4, 16, 64];
/** Every cut that keeps a hang costs the whole wait, so shrinking waits less than the verdict on the result does. */
const HASTE = { leastMs: 300, searchCellsPerMs: 200, starts: 3 };
/** Runs that are a clock's tick apart mostly wait, so many can share the cores. */
const PAUSED = { ahead: 8, cost: 3 };

/** Cuts one failure down for as long as it stays the same kind. */
export class Shrinker {
  /** Every failure that was adopted, in order. */
  private readonly found: Failure[];
  private readonly passed = new Set<string>();
  private spent = 0;
  private pauses = false;

  constructor(
    private readonly examiner: Examiner,
    first: Failure,
    private readonly terms: ShrinkTerms,
  ) {
    this.found = [first];
  }

  private get best(): Failure {
    return this.found[this.found.length - 1];
  }

  private get hasBudget(): boolean {
    return this.spent < this.terms.budget;
  }

  /** Gives every failure on the way, smallest last. */
  async shrink(): Promise<Failure[]> {
    if (this.best.kind === 'nondeterministic') this.pauses = !(await this.differsAtOnce());
    for (let before = 0; before < this.found.length && this.hasBudget; ) {
      before = this.found.length;
      await this.restart();
      for (const reduction of REDUCTIONS) await this.apply(reduction);
      const { starts, grid } = this.best.trial;
      if (before < this.found.length || (starts.length <= SMALL.agents && freeCells(grid).length <= SMALL.cells))
        continue;
      for (const reduction of LAST_RESORTS) if (before === this.found.length) await this.apply(reduction);
    }
    return this.found;
  }

  /** After a cut that holds, the candidates are made anew, and those before it are not tried again. */
  private async apply(reduction: Reduction): Promise<void> {
    for (let from: number | null = 0; from !== null; ) {
      const place = await this.takeFirst(reduction(this.best).slice(from));
      from = place === null ? null : from + place;
    }
  }

  /** Tries starting from where the run stood shortly before it failed. */
  private async restart(): Promise<void> {
    const { trial, kind, step } = this.best;
    if (kind === 'worse' || kind === 'nondeterministic' || step <= 1) return;
    const log = join(this.examiner.bench.scratch, 'restart.lmapf');
    rmSync(log, { force: true });
    // A hang is not sat through again.
    const logged = withOptions(trial, { steps: kind === 'hang' ? step - 1 : step });
    await this.examiner.run(logged, { rank: 0, signal: this.terms.signal, overrides: { log, record: 'moves' } });
    if (!existsSync(log)) return;
    const restarts = await withLog(log, async (reader) => {
      const times = RESTART_LEADS.map((lead) => step - lead).filter((time) => time > 0 && time <= reader.lastStep);
      const trials: Trial[] = [];
      for (const time of [...times, 0]) trials.push(...(await restartsOf(trial, reader, time, step)));
      return trials;
    });
    await this.takeFirst(
      restarts.map((restart) => () => restart),
      true,
    );
  }

  /** Adopts the first candidate that still fails and is smaller, and gives its place. */
  private async takeFirst(candidates: readonly Candidate[], isRestart = false): Promise<number | null> {
    if (!this.hasBudget) return null;
    const { best } = this;
    const ahead = Math.max(this.examiner.bench.threads, this.pauses ? PAUSED.ahead : 1);
    const results = inOrder(
      this.worthTrying(candidates, isRestart),
      ahead,
      this.terms.signal,
      async (entry, ticket) => ({
        ...entry,
        failure: await this.reproduce(entry.trial, ticket),
      }),
    );
    for await (const { place, trial, key, failure } of results) {
      this.spent += costOf(trial) * (this.pauses ? PAUSED.cost : 1);
      if (failure !== null && (compareFailures(failure, best) < 0 || (isRestart && this.isHeadStart(failure)))) {
        this.found.push(failure);
        return place;
      }
      this.passed.add(key);
      if (!this.hasBudget) break;
    }
    return null;
  }

  /** A first restart may list more errands than the task file did, and is worth that if it spares most of the run. */
  private isHeadStart({ step }: Failure): boolean {
    return this.found.length === 1 && step * 2 <= this.best.step;
  }

  private *worthTrying(
    candidates: readonly Candidate[],
    isRestart: boolean,
  ): Generator<{ place: number; trial: Trial; key: string }> {
    const { trial: current, kind, step } = this.best;
    // A copy, so that what is skipped does not depend on how far ahead the runs are.
    const skipped = new Set(this.passed).add(keyOf(current));
    for (const [place, candidate] of candidates.entries()) {
      const made = candidate();
      if (made === null || made.lines.length === 0) continue;
      const isShorter = made.options.steps < current.options.steps;
      if (!isRestart && !isShorter && compareTrials(made, current) >= 0) continue;
      const { steps } = made.options;
      const slack = kind === 'nondeterministic' ? Math.min(steps, withSlack(step)) : withSlack(step);
      const trial = kind === 'worse' ? made : withOptions(made, { steps: slack });
      const key = keyOf(trial);
      if (skipped.has(key) || (kind === 'stall' && !isFairStall(trial))) continue;
      skipped.add(key);
      yield { place, trial, key };
    }
  }

  private async reproduce(trial: Trial, ticket: Ticket): Promise<Failure | null> {
    const { kind } = this.best;
    const manner: Manner = { ...ticket, pauses: this.pauses, overrides: this.haste(trial) };
    const attempt = async (): Promise<Failure | null> =>
      (await this.examiner.examine(trial, [kind], manner))[0] ?? null;
    if (kind !== 'nondeterministic' || this.pauses) return attempt();
    // Twice, or the cuts would lead to a case whose runs differ only once in a while.
    return (await attempt()) && attempt();
  }

  private haste(trial: Trial): Manner['overrides'] {
    if (this.best.kind !== 'hang') return {};
    const { startMs } = this.terms;
    const stepMs = HASTE.leastMs + Math.ceil(searchCells(trial) / HASTE.searchCellsPerMs);
    const plannerTimeoutMs = Math.min(stepMs, this.examiner.timeoutMsFor(trial));
    return { plannerTimeoutMs, startTimeoutMs: plannerTimeoutMs + startMs * HASTE.starts };
  }

  /** False for a planner that reads a clock of whole seconds. */
  private async differsAtOnce(): Promise<boolean> {
    const ticket = { rank: 0, signal: this.terms.signal };
    return (
      (await this.reproduce(this.best.trial, ticket)) !== null &&
      (await this.reproduce(this.best.trial, ticket)) !== null
    );
  }
}

function costOf(trial: Trial): number {
  return 1 + (trial.options.steps * (trial.starts.length + 20)) / 10_000 + searchCells(trial) / 100_000;
}

function keyOf({ grid, ...rest }: Trial): string {
  return createHash('sha256')
    .update(JSON.stringify([grid.width, rest]))
    .update(Uint8Array.from(grid.blocked))
    .digest('hex');
}
