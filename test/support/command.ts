import { spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { ROOT } from './environment.js';

export const CLI = join(ROOT, 'dist/cli/main.js');

/** Runs the built command to its end. `json` parses its stdout. */
export function lmapf(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args.map(String)], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: 110_000,
    ...options,
  });
  return Object.defineProperty({ status, stdout, stderr }, 'json', { get: () => JSON.parse(stdout) });
}

/** Starts the built command, and kills it when the test ends. `exited` gives its status and output. */
export function startLmapf(args, options = {}) {
  const child = spawn(process.execPath, [CLI, ...args.map(String)], options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name]?.on('data', (data) => {
      output[name] += data;
    });
  }
  const exited = new Promise((resolve) =>
    child.on('close', (status, signal) => resolve({ status, signal, ...output })),
  );
  onTestFinished(() => void child.kill('SIGKILL'));
  return { child, output, exited };
}

/** A folder that is removed when the test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lmapf-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
