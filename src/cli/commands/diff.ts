import { bothHoldGuidance } from '../../replay/compare.js';
import { describeChange, describeDivergences, diffLogs, type LogDiff } from '../../replay/diff.js';
import { withLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { Exit, formatFacts, print, printError, printJson } from '../terminal.js';
import { orUnreadable } from '../unreadable.js';

interface DiffFlags extends JsonFlag {
  readonly moves?: boolean;
}

export function execute(pathA: string, pathB: string, flags: DiffFlags): Promise<number> {
  return orUnreadable(flags, { identical: false, firstDivergence: null }, compare(pathA, pathB, flags));
}

async function compare(pathA: string, pathB: string, flags: DiffFlags): Promise<number> {
  const diff = await withLog(pathA, (a) =>
    withLog(pathB, async (b) => diffLogs(a, b, flags.moves || !(await bothHoldGuidance(a, b)))),
  );
  for (const { damage } of [diff.a, diff.b]) if (damage !== null) printError(damage);
  if (flags.json) printJson(diff);
  else print(formatDiff(diff, pathA, pathB));
  return diff.identical ? Exit.fine : Exit.checkFailed;
}

function formatDiff(diff: LogDiff, pathA: string, pathB: string): string {
  const { a, b } = diff;
  const both = (inA: string | number, inB: string | number): string => (inA === inB ? `${inA}` : `${inA} -> ${inB}`);
  const sameness = diff.identical ? 'identical' : 'the same as far as they can be read';
  const verdict = diff.firstDivergence === null ? [sameness] : describeDivergences(diff, pathA, pathB);
  const compared = diff.guidanceCompared ? 'moves, tasks and guidance' : 'moves and tasks';
  const facts = formatFacts([
    ['compared', diff.fromStep > 0 ? `${compared} after step ${diff.fromStep}` : compared],
    ['steps', both(a.steps, b.steps)],
    ['status', both(a.status ?? 'not closed', b.status ?? 'not closed')],
    ...(a.rejectedSteps + b.rejectedSteps > 0
      ? [['rejected steps', both(a.rejectedSteps, b.rejectedSteps)] as const]
      : []),
    ['tasks finished', describeChange(a.tasksFinished, b.tasksFinished)],
    ['throughput', `${both(a.throughput.toFixed(2), b.throughput.toFixed(2))} tasks a step`],
  ]);
  return [...verdict, facts].join('\n');
}
