import { InputError } from '../../domain/errors.js';
import { agentHistory, cellHistory, taskHistory } from '../../replay/inspect/histories.js';
import { agentMoment, cellMoment, stepStory } from '../../replay/inspect/moments.js';
import type { Point, Story } from '../../replay/inspect/story.js';
import { type Summary, summarise } from '../../replay/inspect/summary.js';
import type { LogReader } from '../../replay/log-reader.js';
import { withLog } from '../../replay/open-log.js';
import type { JsonFlag } from '../arguments.js';
import { Exit, formatFacts, print, printError, printJson } from '../terminal.js';
import { orUnreadable } from '../unreadable.js';

interface InspectFlags extends JsonFlag {
  readonly step?: number;
  readonly agent?: number;
  readonly task?: number;
  readonly cell?: Point;
}

const BAR_WIDTH = 30;
const SHOWN_EVENTS = 60;

export function execute(path: string, flags: InspectFlags): Promise<number> {
  const { step, agent, task, cell } = flags;
  const count = (...given: unknown[]): number => given.filter((flag) => flag !== undefined).length;
  if (count(agent, task, cell) > 1 || count(task, step) > 1) {
    throw new InputError('give one of --agent, --task and --cell; --step goes alone, with --agent or with --cell');
  }
  const inspection = withLog(path, async (log) => {
    const result = await inspect(log, flags);
    if (result.damage !== null) printError(result.damage);
    if (flags.json) printJson('facts' in result ? { ...result.facts, ...result, facts: undefined } : result);
    else print('facts' in result ? formatStory(result) : formatSummary(result));
    return result.damage === null ? Exit.fine : Exit.checkFailed;
  });
  return orUnreadable(flags, {}, inspection);
}

function inspect(log: LogReader, { step, agent, task, cell }: InspectFlags): Promise<Story | Summary> {
  if (agent !== undefined) return step === undefined ? agentHistory(log, agent) : agentMoment(log, agent, step);
  if (cell !== undefined) return step === undefined ? cellHistory(log, cell) : cellMoment(log, cell, step);
  if (task !== undefined) return taskHistory(log, task);
  return step === undefined ? summarise(log) : stepStory(log, step);
}

function formatStory({ facts, events, picture }: Story): string {
  const labelled = Object.entries(facts).map(([name, value]): [string, string] => [
    name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`).replace('ocpg', 'OCPG'),
    Array.isArray(value) ? `(${value})` : String(typeof value === 'number' ? +value.toFixed(2) : (value ?? 'none')),
  ]);
  const lines = events.map(({ step, text }) => `step ${step}: ${text}`);
  const hidden = lines.length - SHOWN_EVENTS;
  if (hidden > 1) lines.splice(SHOWN_EVENTS / 2, hidden, `... ${hidden} more (--json lists them all)`);
  return [formatFacts(labelled), lines.join('\n'), picture].filter(Boolean).join('\n\n');
}

function formatSummary(summary: Summary): string {
  const { bound, periods, fromStep, rejectedSteps } = summary;
  const range = fromStep > 0 ? `${fromStep + 1} to ${summary.steps}` : summary.steps;
  const share = bound && `${(bound.share * 100).toFixed(1)}% of ${bound.exact ? '' : 'about '}${bound.tasks} tasks`;
  const peak = Math.max(Number.MIN_VALUE, ...periods.map(({ throughput }) => throughput));
  const section = (title: string, rows: [string, string][]): string =>
    rows.length === 0 ? `${title}: none` : `${title}\n${formatFacts(rows).replace(/^/gm, '  ')}`;
  return [
    formatFacts([
      ['instance', `${summary.instance} (${summary.agents} agents)`],
      ['planner', summary.planner ?? 'an imported solution'],
      [
        'steps',
        `${range} (${summary.status ?? 'not closed'}${rejectedSteps > 0 ? `, ${rejectedSteps} rejected` : ''})`,
      ],
      ['tasks finished', summary.tasksFinished],
      ['throughput', `${summary.throughput.toFixed(2)} tasks a step`],
      ['no-traffic bound', share ?? 'none'],
    ]),
    section(
      'throughput over time',
      periods.map(({ firstStep, lastStep, throughput }) => [
        `${firstStep}-${lastStep}`,
        `${'#'.repeat(Math.round((throughput / peak) * BAR_WIDTH)).padEnd(BAR_WIDTH)} ${throughput.toFixed(2)}`,
      ]),
    ),
    section(
      'most congested cells',
      summary.congestedCells.map(({ cell, waits }) => [`(${cell})`, `${waits} wait${waits > 1 ? 's' : ''}`]),
    ),
    section(
      'agents stuck longest',
      summary.stuckAgents.map(({ agent, cell, firstStep, lastStep }) => [
        `agent ${agent}`,
        `${lastStep - firstStep + 1} steps around (${cell}), from step ${firstStep}`,
      ]),
    ),
  ].join('\n\n');
}
