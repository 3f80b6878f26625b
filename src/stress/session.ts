import { accessSync, constants, mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '../domain/errors.js';
import { type PlannerOptions, settingsOf, threadsOf } from '../runs/options.js';
import { Bench } from './bench/bench.js';
import type { Observation } from './bench/orders.js';
import { confirm } from './confirm.js';
import { Examiner, type Subject } from './examiner.js';
import { describeSize, type Evidence, type Finding, writeFinding, writing } from './findings.js';
import { FINDING_KINDS } from './kinds.js';
import { Shrinker } from './shrink/shrinker.js';
import { stepsOf } from './shrink/size.js';
import type { Failure, Trial, TrialOptions } from './trial.js';

export interface ShrinkOptions extends PlannerOptions {
  /** The folder for the findings. Nothing in it is replaced. Default: a new temporary one, if there is a finding. */
  readonly output?: string;
  /** Rejects the promise with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** What the command shows while it waits. */
export interface Observer {
  onRun?(done: number): void;
  onNote?(note: string): void;
}

type SessionOptions = ShrinkOptions & Subject & Pick<TrialOptions, 'model'>;

/** Shrinking's budget in tiny runs. A program starts anew for each, which costs several times as much. */
const BUDGETS = { command: 250, module: 1500, 'built-in': 3000 };

/** What `stress` and `shrink` share: the bench, and the way from a failure to a finding. */
export class Session {
  readonly examiner: Examiner;
  readonly signal: AbortSignal;
  private startMs = 0;

  private constructor(
    private readonly options: SessionOptions,
    readonly observer: Observer,
  ) {
    this.signal = options.signal ?? new AbortController().signal;
    this.examiner = new Examiner(new Bench(threadsOf(options)), options);
  }

  static async open<T>(
    options: SessionOptions,
    observer: Observer,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    settingsOf(options);
    if (options.against !== undefined) settingsOf({ planner: options.against });
    const session = new Session(options, observer);
    try {
      await session.warmUp();
      // Before the search, which a folder that cannot be written would waste.
      if (options.output !== undefined) requireFolder(options.output);
      return await work(session);
    } finally {
      await session.examiner.bench.close();
    }
  }

  /** Starts each planner under these options. Null if one fails to, and `InputError` if one refuses. */
  async starts(options: Partial<TrialOptions>): Promise<{ declaresDelays: boolean } | null> {
    const { against } = this.options;
    const grid = { width: 2, height: 2, blocked: new Uint8Array(4) };
    const trial: Trial = {
      grid,
      starts: [0],
      lines: [[3]],
      rule: { kind: 'roundrobin' },
      options: { steps: 0, seed: 0, ...options },
    };
    const seen: Observation[] = [];
    for (const overrides of against === undefined ? [{}] : [{}, { planner: against, plannerCmd: undefined }]) {
      seen.push(await this.examiner.run(trial, { rank: 0, signal: this.signal, overrides }));
    }
    return seen.some(({ error }) => error !== null) ? null : seen[0];
  }

  /** Shrinks each failure, and gives those that hold in new processes. */
  async pursue(failures: readonly Failure[], budgetScale = 1): Promise<Evidence[]> {
    const { examiner, signal, startMs, observer } = this;
    const budget = BUDGETS[settingsOf(this.options).plannerKind] * budgetScale;
    const isChancy = failures.some(({ kind }) => kind === 'nondeterministic');
    const confirmed: Evidence[] = [];
    for (const failure of failures.toSorted((a, b) => FINDING_KINDS.indexOf(a.kind) - FINDING_KINDS.indexOf(b.kind))) {
      observer.onNote?.(`shrinking ${failure.kind} from ${describeSize(failure.trial, stepsOf(failure))}`);
      const smaller = await new Shrinker(examiner, failure, { budget, startMs, signal }).shrink();
      const evidence = await confirm(examiner, smaller, isChancy, signal);
      if (evidence !== null) confirmed.push(evidence);
      else observer.onNote?.(`this did not happen again in a new process, and is left out: ${failure.message}`);
    }
    return confirmed;
  }

  async write(confirmed: readonly Evidence[]): Promise<Finding[]> {
    if (confirmed.length === 0) return [];
    const folder = this.options.output ?? mkdtempSync(join(tmpdir(), 'lmapf-findings-'));
    const findings: Finding[] = [];
    for (const evidence of confirmed) findings.push(await writeFinding(folder, this.options, evidence));
    return findings;
  }

  private async warmUp(): Promise<void> {
    const { model } = this.options;
    const startedAt = performance.now();
    await this.starts({ model }).catch((error) => {
      if (!(error instanceof InputError)) throw error;
      // A module that awaits at its top level loads only in a process of its own. Any other refusal comes again.
      this.examiner.reusesHosts = false;
      return this.starts({ model });
    });
    this.startMs = Math.ceil(performance.now() - startedAt);
  }
}

function requireFolder(folder: string): void {
  writing(folder, () => {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  });
}
