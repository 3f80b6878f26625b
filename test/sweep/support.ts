import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, vi } from 'vitest';
import { lmapf, scratchFolder, startLmapf } from '../support/command.js';

const OPEN_ROWS = ['......', '.@..@.', '......', '......'];

/** A scratch folder with two small instances, `a.json` and `b.json`, in which commands run. */
export function project() {
  const cwd = scratchFolder();
  const path = (name) => join(cwd, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), typeof content === 'string' ? content : JSON.stringify(content));
  };
  const read = (name) => readFileSync(path(name), 'utf8');

  function instance(name, { starts = [0, 5, 18, 23], rows = OPEN_ROWS, map = 'floor.map' } = {}) {
    const folder = dirname(name);
    const list = (cells) => `${cells.length}\n${cells.join('\n')}\n`;
    write(join(folder, map), `type octile\nheight ${rows.length}\nwidth ${rows[0].length}\nmap\n${rows.join('\n')}\n`);
    write(`${name}.agents`, list(starts));
    write(`${name}.tasks`, list([21, 2, 12, 17, 3, 20, 0, 23, 5, 14, 18]));
    const own = name.split('/').at(-1);
    const files = { mapFile: map, agentFile: `${own}.agents`, taskFile: `${own}.tasks` };
    write(`${name}.json`, {
      ...files,
      teamSize: starts.length,
      numTasksReveal: 1,
      taskAssignmentStrategy: 'roundrobin',
    });
  }

  instance('a');
  instance('b', { starts: [1, 4, 19, 22, 14] });
  mkdirSync(path('began'));
  mkdirSync(path('tmp'));
  const options = { cwd, env: { ...process.env, GATE_FOLDER: cwd, TMPDIR: path('tmp') } };
  return {
    path,
    write,
    read,
    instance,
    spec: (fields) => write('spec.json', { instances: ['a.json'], planners: ['pibt'], steps: 20, ...fields }),
    sweep: (output, ...flags) => lmapf(['sweep', 'spec.json', '-o', output, '--json', ...flags], options),
    lmapf: (...args) => lmapf(args, options),
    start: (...args) => startLmapf(args, options),
    rows: (output) => JSON.parse(read(`${output}/results.json`)),
    records: (output) => (existsSync(path(`${output}/runs`)) ? readdirSync(path(`${output}/runs`)) : []),
    /** For each `GATED` planner that has begun, its process and that of its run. */
    began: () => readdirSync(path('began')).map((name) => name.split('-').map(Number)),
    auditFolders: () => readdirSync(path('tmp')).filter((name) => name.startsWith('lmapf-audit')),
    openGate: () => write('gate', ''),
  };
}

/** PTFO, but its first step holds its thread until the test opens the gate. */
export const GATED = `
  import { existsSync, writeFileSync } from 'node:fs';
  import { createPlanner } from 'lmapf/planner';
  export default (context) => {
    const planner = createPlanner('ptfo', context);
    const folder = process.env.GATE_FOLDER;
    writeFileSync(folder + '/began/' + process.pid + '-' + process.ppid, '');
    return {
      plan(view) {
        while (!existsSync(folder + '/gate')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
        return planner.plan(view);
      },
    };
  };`;

export const STANDING_STILL = 'export default () => ({ plan: (view) => ({ next: [...view.positions] }) });';

export function eventually(check) {
  return vi.waitFor(check, { timeout: 90_000, interval: 25 });
}

export function expectGone(pid) {
  // Where nothing reaps orphans, a dead process lingers as a zombie.
  const stat = existsSync(`/proc/${pid}/stat`) ? readFileSync(`/proc/${pid}/stat`, 'utf8') : '';
  if (!/\) Z /.test(stat)) expect(() => process.kill(pid, 0)).toThrow('ESRCH');
}

/** Rows without their timings. */
export function outcomesOf(rows) {
  return rows.map(({ instance, planner, seed, status, tasksFinished, digest }) => [
    instance,
    planner,
    seed,
    status,
    tasksFinished,
    digest,
  ]);
}
