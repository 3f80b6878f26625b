import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeSystemError, InputError, PlannerError } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import type { Planner, PlannerContext, Proposal, StepView } from '../../planners/planner.js';
import { MAX_PAYLOAD_BYTES } from '../../replay/codec/framing.js';
import { GuidanceReceiver } from './guidance-transfer.js';
import { Fault, PlannerProcess } from './planner-process.js';
import { type BudgetMessage, requireCells, show, startMessage, stepMessage } from './protocol.js';

/** When to stop waiting for a planner. */
export interface Watch {
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
}

type Answer = Record<string, unknown>;

/** A short timeout is meant for steps, not for starting an interpreter. */
const MIN_START_MS = 10_000;
const CLOSING_MS = 2000;
/** What a shell exits with for a command that it cannot run or cannot find. */
const UNRUNNABLE = [126, 127];

export function hostModule(path: string, instance: Instance, context: PlannerContext, watch: Watch): Promise<Planner> {
  try {
    if (!statSync(path).isFile()) throw new Error('it is not a regular file');
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
  }
  // A process rather than a thread: a thread cannot be stopped inside native code, and shares our descriptors.
  const host = createRequire(import.meta.url).resolve('#dist/workers/module-host.js');
  const child = PlannerProcess.ofScript(host, resolve(path));
  return new HostedPlanner(path, child, watch, new GuidanceReceiver(instance)).start(context);
}

export function hostCommand(
  command: string,
  cwd: string | undefined,
  context: PlannerContext,
  watch: Watch,
): Promise<Planner> {
  if (command.trim() === '') throw new InputError('the planner command is empty');
  return new HostedPlanner(JSON.stringify(command), PlannerProcess.ofCommand(command, cwd), watch, null).start(context);
}

/** A user's planner in a process of its own. Whatever goes wrong there becomes a `PlannerError` here. */
class HostedPlanner implements Planner {
  private maxLineBytes = MAX_PAYLOAD_BYTES;

  constructor(
    private readonly name: string,
    private readonly child: PlannerProcess,
    private readonly watch: Watch,
    /** Null for a command, whose protocol has no guidance. */
    private readonly guidance: GuidanceReceiver | null,
  ) {}

  async start(context: PlannerContext): Promise<Planner> {
    if (this.guidance === null) this.maxLineBytes = 2 ** 20 + context.agents * 32;
    await this.watched('before its first step', Math.max(MIN_START_MS, this.watch.timeoutMs), async () => {
      void this.child.send(startMessage(context));
      const answer = await this.readAnswer().catch((error) => {
        if (this.guidance !== null || !UNRUNNABLE.includes(this.child.exitCode ?? 0)) throw error;
        throw new InputError(`the shell cannot run the planner command ${this.name}`);
      });
      if (answer.type !== 'ready') throw new Fault(`answered ${show(answer)} where {"type":"ready"} was due`);
    });
    return this;
  }

  plan(view: StepView): Promise<Proposal> {
    return this.watched(`at step ${view.step}`, this.watch.timeoutMs, async () => {
      void this.child.send(stepMessage(view));
      let answer = await this.readAnswer();
      for (; answer.type === 'budget'; answer = await this.readAnswer()) {
        await this.child.send({ type: 'budget', allows: view.budget.allows() } satisfies BudgetMessage);
      }
      if (answer.step !== view.step) {
        throw new Fault(`answered ${show(answer)} where one line with "step":${view.step} was due`);
      }
      const next = requireCells(answer.next, view.positions.length);
      if (typeof answer.guidance !== 'string') return { next };
      return { next, guidance: this.guidance?.receive(answer.guidance, view) };
    });
  }

  close(): Promise<void> {
    return this.child.stop(CLOSING_MS);
  }

  private async readAnswer(): Promise<Answer> {
    const line = await this.child.readLine(this.maxLineBytes);
    if (line === null) {
      throw new Fault(await Promise.race([this.child.ended, sleep(CLOSING_MS, 'closed its output', { ref: false })]));
    }
    const answer = parseObject(line);
    if (answer === null) throw new Fault(`printed ${show(line)}, which is not a JSON object (log to stderr)`);
    if (answer.type !== 'fault' || this.guidance === null) return answer;
    throw answer.isBadInput ? new InputError(`${this.name}: ${answer.cause}`) : new Fault(String(answer.cause));
  }

  private async watched<T>(when: string, timeoutMs: number, exchange: () => Promise<T>): Promise<T> {
    const { signal } = this.watch;
    let giveUp: (fault: Fault) => void = () => {};
    const givenUp = new Promise<never>((_, reject) => {
      giveUp = reject;
    });
    const interrupt = (): void => giveUp(new Fault('was interrupted'));
    const hang = (): void => giveUp(new Fault(`hung: no answer came in ${timeoutMs} ms (see --planner-timeout)`));
    const timer = setTimeout(hang, timeoutMs);
    signal?.addEventListener('abort', interrupt);
    if (signal?.aborted) interrupt();
    try {
      return await Promise.race([exchange(), givenUp]);
    } catch (error) {
      await this.child.stop(0);
      if (!(error instanceof Fault)) throw error;
      throw new PlannerError(`planner ${this.name} failed ${when}: it ${error.message}`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', interrupt);
    }
  }
}

function parseObject(line: string): Answer | null {
  try {
    const value = JSON.parse(line);
    return typeof value === 'object' && !Array.isArray(value) ? value : null;
  } catch {
    return null;
  }
}
