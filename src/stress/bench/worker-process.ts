import { type ChildProcess, fork } from 'node:child_process';
import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { InputError } from '../../domain/errors.js';
import { setDeadline } from '../../runs/hosts/deadline.js';
import { guardGroup, HAS_GROUPS } from '../../runs/hosts/planner-process.js';
import { lostRun, type Observation, type Order, type Reply } from './orders.js';

const KEPT_STDERR = 2000;
/** Added to a step's time limit, so that the host of a user's planner always gives its verdict first. */
const SILENCE_MS = 2000;

/** One worker, seen from the bench. What planners print stays here: hundreds of runs would flood the terminal. */
export class WorkerProcess {
  isAlive = true;
  private readonly child: ChildProcess;
  private readonly ended: Promise<string>;
  private stderr = '';

  constructor(cacheFolder: string) {
    this.child = fork(createRequire(import.meta.url).resolve('#dist/workers/trial.js'), [cacheFolder], {
      detached: HAS_GROUPS,
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    const guard = HAS_GROUPS && this.child.pid !== undefined ? guardGroup(this.child.pid) : null;
    this.child.stderr?.setEncoding('utf8').on('data', (text: string) => {
      this.stderr = (this.stderr + text).slice(-KEPT_STDERR);
    });
    this.ended = new Promise<string>((resolve) => {
      this.child.on('error', (error) => resolve(`failed (${error.message})`));
      this.child.on('exit', (code, signal) => resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`));
    }).finally(() => {
      this.isAlive = false;
      guard?.kill('SIGKILL');
      this.child.stderr?.destroy();
    });
  }

  async run(order: Order): Promise<Observation> {
    this.stderr = '';
    const reply = await this.exchange(order);
    // The planner's last words come by another pipe.
    await setImmediate();
    const lastLine = this.stderr
      .trim()
      .split('\n')
      .findLast((line) => /error|exception|assert|panic|not found/i.test(line));
    const explained = (message: string): string =>
      lastLine ? `${message}, after printing: ${lastLine.trim()}` : message;
    if (reply.type === 'refused') throw new InputError(explained(reply.message));
    const { observation } = reply;
    return observation.error === null ? observation : { ...observation, error: explained(observation.error) };
  }

  async kill(): Promise<void> {
    this.isAlive = false;
    this.child.kill('SIGKILL');
    await this.ended;
  }

  private exchange(order: Order): Promise<Exclude<Reply, { type: 'alive' }>> {
    const { child } = this;
    const { plannerTimeoutMs } = order.options;
    return new Promise((resolve) => {
      let steps = 0;
      let cancelDeadline = (): void => {};
      const finish = (reply: Exclude<Reply, { type: 'alive' }>): void => {
        cancelDeadline();
        child.off('message', hear).off('exit', die).off('error', die);
        resolve(reply);
      };
      const lose = (how: string, hasHung: boolean): void =>
        finish({ type: 'done', observation: lostRun(steps, `the run's process ${how}`, hasHung) });
      const die = (): void => void this.ended.then((how) => lose(how, false));
      const hang = (): void => {
        lose(`hung: no step was done in ${plannerTimeoutMs} ms`, true);
        void this.kill();
      };
      const hear = (reply: Reply): void => {
        if (reply.type === 'alive') {
          ({ steps } = reply);
          cancelDeadline();
          cancelDeadline = setDeadline(Math.min(2 ** 31 - 1, plannerTimeoutMs + SILENCE_MS), hang);
        } else finish(reply);
      };
      child.on('message', hear).on('exit', die).on('error', die);
      // If the order cannot be delivered the process has died, and `exit` reports that.
      child.send(order, () => {});
    });
  }
}
