import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { describeSystemError } from '../../domain/errors.js';

/** What a planner did wrong, as a predicate: "exited with code 3". Its host adds the name and the step. */
export class Fault extends Error {}

/** The descriptors of a module's host. Its standard streams are left to the module. */
export const HOST_INPUT = 3;
export const HOST_OUTPUT = 4;

export const HAS_GROUPS = process.platform !== 'win32';
const NEWLINE = 0x0a;

/** A child process that is spoken to in lines. Neither it nor anything that it starts outlives this process. */
export class PlannerProcess {
  /** How it ended, in words. */
  readonly ended: Promise<string>;
  private readonly chunks: AsyncIterator<Buffer>;
  private unread: Buffer = Buffer.alloc(0);
  private readonly guard: ChildProcess | null;
  private killed = false;

  private constructor(
    private readonly child: ChildProcess,
    private readonly input: Writable,
    private readonly output: Readable,
  ) {
    this.guard = HAS_GROUPS && child.pid !== undefined ? guardGroup(child.pid) : null;
    // A broken pipe means that the planner has gone, which reading reports with the reason.
    input.on('error', () => {});
    output.on('error', () => {});
    this.chunks = output[Symbol.asyncIterator]();
    this.ended = new Promise((resolve) => {
      child.on('error', (error) => resolve(`could not be started (${describeSystemError(error)})`));
      child.on('exit', (code, signal) => {
        // Its own children could hold the output open.
        this.killGroup();
        resolve(signal === null ? `exited with code ${code}` : `was killed by ${signal}`);
      });
    });
  }

  static ofCommand(command: string, cwd: string | undefined): PlannerProcess {
    const child = spawn(command, { shell: true, cwd, detached: HAS_GROUPS, stdio: ['pipe', 'pipe', 2] });
    return new PlannerProcess(child, child.stdin as Writable, child.stdout as Readable);
  }

  /** Runs a Node script whose stdout joins our stderr. */
  static ofScript(script: string, ...args: string[]): PlannerProcess {
    const child = spawn(process.execPath, [script, ...args], {
      detached: HAS_GROUPS,
      stdio: ['ignore', 2, 2, 'pipe', 'pipe'],
    });
    return new PlannerProcess(child, child.stdio[HOST_INPUT] as Writable, child.stdio[HOST_OUTPUT] as Readable);
  }

  get exitCode(): number | null {
    return this.child.exitCode;
  }

  /** Settles once the system has taken the line, or refused it. */
  send(message: object): Promise<void> {
    return new Promise((resolve) => this.input.write(`${JSON.stringify(message)}\n`, () => resolve()));
  }

  /** The next line, or null at the end of the output. Nothing is read ahead, so a flood takes no memory. */
  async readLine(maxBytes: number): Promise<string | null> {
    const pieces: Buffer[] = [];
    let size = 0;
    for (;;) {
      const end = this.unread.indexOf(NEWLINE);
      const piece = end < 0 ? this.unread : this.unread.subarray(0, end);
      this.unread = this.unread.subarray(piece.length + 1);
      pieces.push(piece);
      size += piece.length;
      if (size > maxBytes) throw new Fault(`printed a line of more than ${maxBytes} bytes`);
      if (end >= 0) return Buffer.concat(pieces).toString();
      const chunk = await this.chunks.next().catch(() => null);
      if (chunk === null || chunk.done) return size > 0 ? Buffer.concat(pieces).toString() : null;
      this.unread = chunk.value;
    }
  }

  /** Closes its input, and kills whatever is left after `graceMs`. */
  async stop(graceMs: number): Promise<void> {
    this.input.end();
    const timer = setTimeout(() => this.killGroup(), graceMs);
    await this.ended;
    clearTimeout(timer);
    this.input.destroy();
    this.output.destroy();
  }

  private killGroup(): void {
    if (this.killed) return;
    this.killed = true;
    try {
      if (this.guard === null) killProcess(this.child);
      else process.kill(-(this.child.pid as number), 'SIGKILL');
    } catch {
      // The group is already empty.
    }
    this.guard?.kill('SIGKILL');
  }
}

/** On Windows, which has no process groups, this also ends all that the child has started, such as a shell's command. */
export function killProcess(child: ChildProcess): void {
  // The number of a process that has ended may be another's by now.
  const isRunning = child.pid !== undefined && child.exitCode === null && child.signalCode === null;
  if (isRunning && !HAS_GROUPS) {
    spawnSync('taskkill', ['/pid', String(child.pid), '/t', '/f'], { stdio: 'ignore', windowsHide: true });
  }
  child.kill('SIGKILL');
}

/** No handler of ours runs after `kill -9`, but the system closes our pipes, and this shell waits on one. */
export function guardGroup(group: number): ChildProcess {
  const script = `read -r _; kill -s KILL -- -${group}`;
  return spawn('/bin/sh', ['-c', script], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] }).on(
    'error',
    () => {},
  );
}
