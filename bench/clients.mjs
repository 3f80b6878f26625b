// What 100 event clients, half of them stalled, do to a run: node bench/clients.mjs [arguments of lmapf run]. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';

const CLI = join(import.meta.dirname, '../dist/cli/main.js');
const runArguments =
  process.argv.length > 2 ? process.argv.slice(2) : '--planner pibt --steps 200000 --threads 1'.split(' ');

const results = [await measure('not served', null), await measure('no clients', 0), await measure('100 clients', 100)];
const same = results.every(({ digest }) => digest === results[0].digest);
console.log(same ? 'The digests are the same.' : 'The digests DIFFER.');
process.exitCode = same ? 0 : 1;

async function measure(label, clientCount) {
  const startedAt = performance.now();
  const serve = clientCount === null ? [] : ['--serve', '0'];
  const child = spawn(process.execPath, [CLI, 'run', ...runArguments, '--json', ...serve]);
  const output = text(child.stdout);
  const memory = [];
  let cpu = null;
  const sampler = setInterval(() => {
    const sample = sampleOf(child.pid);
    if (sample === null) return;
    memory.push(sample.residentMb);
    cpu = sample;
  }, 100);
  let received = 0;
  let stepsSeen = 0;
  const clients = [];
  if (clientCount) {
    const [url] = /http\S+/.exec((await once(child.stderr, 'data'))[0]);
    for (let i = 0; i < clientCount; i++) {
      const client = get(`${url}events`, { agent: false }, (response) => {
        response.on('error', () => {});
        if (i % 2 === 1) return;
        response.on('data', (bytes) => {
          received += bytes.length;
          if (i === 0) stepsSeen += bytes.toString('latin1').split('event: moves').length - 1;
        });
      });
      clients.push(client.on('error', () => {}));
    }
  }
  child.stderr.on('data', (message) => /^Watch/.test(message) || process.stderr.write(message));
  await once(child, 'exit');
  clearInterval(sampler);
  const seconds = (performance.now() - startedAt) / 1000;
  for (const client of clients) client.destroy();

  const { digest } = JSON.parse(await output);
  const fifths = [0, 1, 2, 3, 4].map((i) =>
    Math.max(0, ...memory.slice((memory.length * i) / 5, (memory.length * (i + 1)) / 5)).toFixed(0),
  );
  console.log(
    `${label.padEnd(12)} ${seconds.toFixed(1)} s; CPU ${cpu.runSeconds.toFixed(1)} s in the run's thread, ${cpu.otherSeconds.toFixed(1)} s in others; ` +
      `digest ${digest.slice(0, 12)}, ` +
      `peak MB in each fifth of the run ${fifths.join(' ')}, ${(received / 1e6).toFixed(0)} MB read by clients, who saw about ${stepsSeen} steps`,
  );
  return { digest };
}

/** CPU time says more than the clock where the clients, or anything else, share the cores. */
function sampleOf(pid) {
  try {
    const [all, run] = [`/proc/${pid}/stat`, `/proc/${pid}/task/${pid}/stat`].map((path) => {
      const fields = readFileSync(path, 'utf8').split(') ').at(-1).split(' ');
      return (Number(fields[11]) + Number(fields[12])) / 100;
    });
    const residentMb = /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;
    return { residentMb, runSeconds: run, otherSeconds: all - run };
  } catch {
    return null;
  }
}
