import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { describeSystemError, InputError, PlannerError } from '../../domain/errors.js';
import type { Instance } from '../../domain/instance.js';
import type { Planner, PlannerContext, Proposal, StepView } from '../../planners/core/planner.js';
import { MAX_PAYLOAD_BYTES } from '../../replay/codec/framing.js';
import { setDeadline } from './deadline.js';
import { GuidanceReceiver } from './guidance-transfer.js';
import { type KeptHosts, startModuleHost } from './module-hosts.js';
import { Fault, PlannerProcess } from './planner-process.js';
import { type BudgetMessage, type EndMessage, requireColumns, show, startMessage, stepMessage } from './protocol.js';

/** When to stop waiting for a planner. */
export interface Watch {
  readonly timeoutMs: number;
  readonly startTimeoutMs?: number;
  readonly signal?: AbortSignal;
}

type Answer = Record<string, unknown>;

/** A short timeout is meant for steps, not for starting an interpreter. */
const MIN_START_MS = 10_000;
const CLOSING_MS = 2000;
/** What a shell exits with for a command that it cannot run or cannot find. */
const UNRUNNABLE = [126, 127];

export function hostModule(
  path: string,
  instance: Instance,
  context: PlannerContext,
  watch: Watch,
  kept?: KeptHosts,
): Promise<Planner> {
  try {
    if (!statSync(path).isFile()) throw new Error('it is not a regular file');
  } catch (error) {
    throw new InputError(`${path}: cannot be read: ${describeSystemError(error)}`);
  }
  const child = kept?.take(path) ?? startModuleHost(path);
  const keep = kept && ((): void => kept.keep(path, child));
  return new HostedPlanner(path, child, watch, new GuidanceReceiver(instance), keep).start(context);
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

/** Whether a failure's message, as `HostedPlanner` words it, tells of a hang. */
export function tellsOfHang(message: string): boolean {
  return / failed (?:before its first step|at step \d+): it (\w+)/.exec(message)?.[1] === 'hung';
}

/** A user's planner in a process of its own. Whatever goes wrong there becomes a `PlannerError` here. */
class HostedPlanner implements Planner {
  turns = false;
  assigns = false;
  delays = false;
  private maxLineBytes = MAX_PAYLOAD_BYTES;

  constructor(
    private readonly name: string,
    private readonly child: PlannerProcess,
    private readonly watch: Watch,
    /** Null for a command, whose protocol has no guidance. */
    private readonly guidance: GuidanceReceiver | null,
    /** Takes the process over after the run, in place of its ending. */
    private readonly keep?: () => void,
  ) {}

  async start(context: PlannerContext): Promise<Planner> {
    if (this.guidance === null) this.maxLineBytes = 2 ** 20 + context.agents * 32;
    const { timeoutMs, startTimeoutMs = Math.max(MIN_START_MS, timeoutMs) } = this.watch;
    await this.watched('before its first step', startTimeoutMs, async () => {
      void this.child.send(startMessage(context));
      const answer = await this.readAnswer().catch((error) => {
        if (this.guidance !== null || !UNRUNNABLE.includes(this.child.exitCode ?? 0)) throw error;
        throw new InputError(`the shell cannot run the planner command ${this.name}`);
      });
      if (answer.type !== 'ready') throw new Fault(`answered ${show(answer)} where {"type":"ready"} was due`);
      this.turns = answer.turns === true;
      this.assigns = answer.assigns === true;
      this.delays = answer.delays === true;
      if (context.model !== 'turns' || this.turns) return;
      const how =
        this.guidance === null ? 'answer {"type":"ready","turns":true}' : 'have turns: true beside its plan method';
      throw new InputError(
        `planner ${this.name} does not declare turns, so it cannot run under --model turns; one that does must ${how}`,
      );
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
      const proposal = requireColumns(answer, view.positions.length, view.headings !== undefined);
      if (typeof answer.guidance !== 'string') return proposal;
      return { ...proposal, guidance: this.guidance?.receive(answer.guidance, view, proposal.assignment) };
    });
  }

  async close(): Promise<void> {
    if (this.keep === undefined) return this.child.stop(CLOSING_MS);
    // A host that has failed, or fails now, is stopped and not kept.
    await this.watched('while closing', CLOSING_MS, async () => {
      void this.child.send({ type: 'end' } satisfies EndMessage);
      await this.readAnswer();
    }).then(this.keep, () => {});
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
    // Most languages hold back what is printed to a pipe.
    const hint = this.guidance === null ? '; does it flush its output after each line?' : '';
    const hang = (): void =>
      giveUp(new Fault(`hung: no answer came in ${timeoutMs} ms (see --planner-timeout)${hint}`));
    const cancelDeadline = setDeadline(timeoutMs, hang);
    signal?.addEventListener('abort', interrupt);
    if (signal?.aborted) interrupt();
    try {
      return await Promise.race([exchange(), givenUp]);
    } catch (error) {
      await this.child.stop(0);
      if (!(error instanceof Fault)) throw error;
      throw new PlannerError(`planner ${this.name} failed ${when}: it ${error.message}`);
    } finally {
      cancelDeadline();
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
