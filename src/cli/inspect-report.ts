import type { Ceiling } from '../capacity/capacity.js';
import type { Point } from '../domain/grid.js';
import { describeOrigin } from '../events/folds/jams.js';
import type { Jam } from '../events/folds/knot.js';
import type { Story } from '../replay/inspect/story.js';
import type { Summary } from '../replay/inspect/summary.js';
import { healthFacts } from './reports.js';
import { formatFacts } from './terminal.js';

export interface Overview extends Summary {
  readonly ceiling: Ceiling | null;
  /** Whether it was left out only to save time. */
  readonly ceilingSkipped: boolean;
}

type Row = [label: string, value: string];

const BAR_WIDTH = 30;
const SHOWN_EVENTS = 60;
const SHOWN_LINKS = 20;
const SHOWN_JAMS = 5;
const SHOWN_CELLS = 5;

export function formatStory({ facts, events, chain, picture }: Story): string {
  const labelled = Object.entries(facts).map(
    ([name, value]): Row => [
      name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`).replace('ocpg', 'OCPG'),
      Array.isArray(value) ? `(${value})` : String(typeof value === 'number' ? +value.toFixed(2) : (value ?? 'none')),
    ],
  );
  const lines = events.map(({ step, text }) => `step ${step}: ${text}`);
  const blocking = chain && `who is in the way\n${indented(abridged(chain.text, SHOWN_LINKS))}`;
  return [formatFacts(labelled), abridged(lines, SHOWN_EVENTS), blocking, picture].filter(Boolean).join('\n\n');
}

export function formatSummary(summary: Overview): string {
  const { agents, bound, periods, fromStep, steps, rejectedSteps, lostSteps } = summary;
  const range = fromStep > 0 ? `${fromStep + 1} to ${steps}` : steps;
  const alone = bound && `${bound.exact ? '' : 'about '}${bound.tasks} tasks; the run finished ${percent(bound.share)}`;
  const parked = summary.parkedSteps > 0 ? `; the planner kept agents parked for ${summary.parkedSteps} of them` : '';
  const peak = Math.max(Number.MIN_VALUE, ...periods.map(({ throughput }) => throughput));
  return [
    formatFacts([
      ['instance', `${summary.instance} (${agents} agents)`],
      ['planner', summary.planner ?? 'an imported solution'],
      [
        'steps',
        `${range} (${summary.status ?? 'not closed'}${rejectedSteps > 0 ? `, ${rejectedSteps} rejected` : ''})`,
      ],
      ['tasks finished', summary.tasksFinished],
      ...healthFacts(summary),
      [
        'lost time',
        `${summary.lostStepsExact ? '' : 'with the way round obstacles, '}${lostSteps} steps, ${percent(lostSteps / Math.max(1, agents * (steps - fromStep)))} of the fleet's${parked}`,
      ],
      ['no-traffic bound', alone ? `${alone} of that` : 'none'],
      ['capacity', describeCeiling(summary)],
    ]),
    section(
      'throughput over time',
      periods.map(({ firstStep, lastStep, throughput }) => [
        `${firstStep}-${lastStep}`,
        `${'#'.repeat(Math.round((throughput / peak) * BAR_WIDTH)).padEnd(BAR_WIDTH)} ${throughput.toFixed(2)}`,
      ]),
    ),
    formatJams(summary),
    section(
      'cells where most time was lost',
      summary.costliestCells.map(({ cell, lostSteps: lost }) => [`(${cell})`, `${lost} step${lost > 1 ? 's' : ''}`]),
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

export function formatCells(cells: readonly Point[]): string {
  const shown = cells.slice(0, SHOWN_CELLS).map((cell) => `(${cell})`);
  return shown.join(' ') + (cells.length > shown.length ? ` and ${cells.length - shown.length} more` : '') || 'none';
}

function describeCeiling({ ceiling, ceilingSkipped, throughput }: Overview): string {
  if (ceiling === null) return ceilingSkipped ? 'takes some seconds on this floor: add --capacity' : 'unknown';
  const { capacity, bottlenecks } = ceiling;
  const excuse = throughput > capacity ? ', as a short run can' : '';
  const limit = bottlenecks.length > 0 ? `the floor at (${bottlenecks[0]})` : 'the team';
  return `about ${capacity.toFixed(2)} tasks a step, set by ${limit}; the run reached ${percent(throughput / capacity)} of that${excuse}`;
}

/** The worst, and the first that never cleared, which is often the cause of the rest. */
function formatJams({ jams, jamCount }: Summary): string {
  const shown = jams.slice(0, SHOWN_JAMS);
  const [firstLasting] = jams.filter(({ cleared }) => !cleared).sort((a, b) => a.from - b.from);
  if (firstLasting !== undefined && !shown.includes(firstLasting)) shown.push(firstLasting);
  const rowsOf = (jam: Jam): Row[] => {
    const { from, to, cell, cells, agents, lostSteps, origin } = jam;
    const when = `steps ${from} to ${to}${jam.cleared ? '' : ', not cleared'}`;
    return [
      [`(${cell})`, `${when}: ${agents.length} agents lost ${lostSteps} steps on ${cells.length} cells`],
      ['', `began with ${describeOrigin(jam)}; see --agent ${origin.agents[0]} --step ${origin.step}`],
    ];
  };
  const title = jamCount > shown.length ? `jams (${shown.length} of ${jamCount})` : 'jams';
  return section(jamCount > 1 ? `${title}, worst first` : title, shown.flatMap(rowsOf));
}

function section(title: string, rows: Row[]): string {
  return rows.length === 0 ? `${title}: none` : `${title}\n${indented(formatFacts(rows))}`;
}

function indented(text: string): string {
  return text.replace(/^/gm, '  ');
}

function abridged(lines: readonly string[], shown: number): string {
  const hidden = lines.length - shown;
  return (hidden > 1 ? lines.toSpliced(shown / 2, hidden, `... ${hidden} more (--json lists them all)`) : lines).join(
    '\n',
  );
}

function percent(share: number): string {
  return `${(share * 100).toFixed(1)}%`;
}
