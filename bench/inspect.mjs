// Sets inspect's processor time and memory beside replay's: node bench/inspect.mjs LOG...
import { spawnSync } from 'node:child_process';
import { basename, join } from 'node:path';

const ROUNDS = 3;
const CLI = join(import.meta.dirname, '../dist/cli/main.js');
const REPORT = 'data:text/javascript,process.on("exit",()=>console.error(JSON.stringify(process.resourceUsage())))';

const logs = process.argv.slice(2);
if (logs.length === 0) {
  console.error('usage: node bench/inspect.mjs LOG...');
  process.exit(2);
}

for (const log of logs) {
  // They take turns, so that other load on the machine falls on both.
  const rounds = Array.from({ length: ROUNDS }, () => [measure('replay', log), measure('inspect', log)]);
  const [replay, inspect] = [0, 1].map(
    (side) => rounds.map((round) => round[side]).sort((a, b) => a.seconds - b.seconds)[0],
  );
  const say = ({ seconds, megabytes }) => `${seconds.toFixed(2)} s, ${megabytes.toFixed(0)} MB`;
  const ratio = (inspect.seconds / replay.seconds).toFixed(1);
  console.log(`${basename(log)}: replay ${say(replay)}; inspect ${say(inspect)}; ${ratio} times`);
}

function measure(command, log) {
  const { status, stderr } = spawnSync(process.execPath, ['--import', REPORT, CLI, command, log], { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stderr);
  return { seconds: (userCPUTime + systemCPUTime) / 1e6, megabytes: maxRSS / 1024 };
}
