import type { Change, Comparison } from '../comparison.js';
import { hasStalled, isFinished, type Row } from '../results.js';
import { drawPanel } from './charts.js';
import { formatChange, formatEstimate, formatNumber, plural } from './figures.js';
import { html, Markup, page, table } from './html.js';
import { type Panel, panelsOf } from './panels.js';

export interface ReportContent {
  readonly title: string;
  /** Every label in the spec, in its order. */
  readonly planners: readonly string[];
  readonly rows: readonly Row[];
  /** Runs of the spec that have no outcome yet. */
  readonly missing: number;
  readonly comparison: Comparison | null;
}

/** One page that needs no script and no other file. */
export async function renderReport({ title, planners, rows, missing, comparison }: ReportContent): Promise<string> {
  const failed = rows.filter((row) => !isFinished(row));
  const stalled = rows.filter(hasStalled);
  const sections: Markup[] = [];
  for (const panel of panelsOf(rows)) sections.push(await panelSection(panel, planners));
  return page(title, [
    html`<p>${plural(rows.length - failed.length, 'run')} finished.
${failed.length > 0 ? html`<a class="warning" href="#failed">${failed.length} failed, and no mean counts them.</a>` : ''}
${stalled.length > 0 ? html`<a class="warning" href="#stalled">${stalled.length} stalled, which a mean hides.</a>` : ''}
${missing > 0 ? html`<b class="warning">${formatNumber(missing)} still to run.</b>` : ''}
Figures are means over instances and seeds. Bars and ± are 95% confidence intervals; a single run has none.</p>\n`,
    comparison === null ? '' : comparisonSection(comparison),
    sections,
    stalled.length === 0 ? '' : stallSection(stalled),
    failed.length === 0 ? '' : failureSection(failed),
  ]);
}

async function panelSection(panel: Panel, planners: readonly string[]): Promise<Markup> {
  const { map, steps, points, teamSizes } = panel;
  const svg = await drawPanel(panel, planners);
  const counts = points.map(({ runs }) => runs);
  const [fewest, most] = [Math.min(...counts), Math.max(...counts)];
  const facts = [
    teamSizes.length === 1 ? `${plural(teamSizes[0], 'agent')}, ` : '',
    `${plural(steps, 'step')}, ${fewest < most ? `${fewest} to ` : ''}${plural(most, 'run')} a point`,
  ];
  return html`<section>
<h2>${map} <small>${facts}</small></h2>
<figure><div class="scroll">${new Markup(svg)}</div>
<figcaption><a download="${map}.svg" href="data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}">Save as SVG</a></figcaption></figure>
<div class="tables">${meansTable('Tasks finished, by team size', panel, planners, 'tasks')}
${meansTable('Response time, ms a step', panel, planners, 'responseMs')}</div>
</section>\n`;
}

/** The best mean of each team size is bold, and one of fewer runs than the rest says how many. */
function meansTable(caption: string, panel: Panel, planners: readonly string[], field: 'tasks' | 'responseMs'): Markup {
  const { points, teamSizes } = panel;
  const best = field === 'tasks' ? Math.max : Math.min;
  const cell = (planner: string, agents: number): Markup | string => {
    const rivals = points.filter((point) => point.agents === agents);
    const own = rivals.find((point) => point.planner === planner);
    if (own === undefined) return '–';
    const isShort = points.some(({ runs }) => runs > own.runs);
    const text = formatEstimate(own[field]) + (isShort ? ` (${plural(own.runs, 'run')})` : '');
    const isBest = rivals.length > 1 && own[field].mean === best(...rivals.map((point) => point[field].mean));
    return isBest ? html`<b>${text}</b>` : text;
  };
  const rows = planners
    .filter((planner) => points.some((point) => point.planner === planner))
    .map((planner) => [planner, ...teamSizes.map((agents) => cell(planner, agents))]);
  return table(caption, 1, ['Planner', ...teamSizes.map((agents) => formatNumber(agents))], rows);
}

function comparisonSection({ baseline, overall, byTeamSize, unpaired }: Comparison): Markup {
  const head = ['Verdict', 'Tasks finished', 'Tasks a run', 'Response time', 'Pairs', 'Identical'];
  const cells = (change: Change): (Markup | string | number)[] => [
    ['better', 'worse'].includes(change.verdict)
      ? html`<b class="${change.verdict}">${change.verdict}</b>`
      : change.verdict,
    formatChange(change.tasksPercent, '%'),
    formatChange(change.tasks, ''),
    formatChange(change.responsePercent, '%'),
    change.pairs,
    change.identical,
  ];
  const totals = overall.map((change) => [change.planner, change.against, ...cells(change)]);
  const details = byTeamSize.map((change) => [
    change.planner,
    `${change.map}, ${plural(change.steps ?? 0, 'step')}`,
    formatNumber(change.agents ?? 0),
    ...cells(change),
  ]);
  return html`<section>
<h2>Change from the baseline <small>${baseline}</small></h2>
<p>Each run is paired with the baseline's run of the same instance, steps and seed. The verdict is better or worse
when the interval of the change in tasks finished leaves out zero.
${unpaired > 0 ? html`<b class="warning">${plural(unpaired, 'run')} had no counterpart.</b>` : ''}</p>
${table('Over all pairs', 3, ['Planner', 'Against', ...head], totals)}
<details><summary>By map and team size</summary>
${table('One interval in twenty leaves out zero by chance', 4, ['Planner', 'Map', 'Agents', ...head], details)}</details>
</section>\n`;
}

function stallSection(stalled: readonly Row[]): Markup {
  const head = ['Instance', 'Planner', 'Agents', 'Seed', 'From step', 'Place', 'Agents stuck', 'Last quarter'];
  const rows = stalled.map((row) => [
    row.instance,
    row.planner,
    row.agents ?? '',
    row.seed,
    row.stallStep ?? '',
    `(${row.stallX},${row.stallY})${row.stallCause === null ? '' : `, by a ${row.stallCause}`}`,
    row.stallAgents ?? '',
    `${row.lateThroughput?.toFixed(2)} tasks a step`,
  ]);
  return html`<section id="stalled">
<h2>Stalled runs</h2>
${table('Agents got no nearer their goals. The means above count these runs', 2, head, rows)}
</section>\n`;
}

function failureSection(failed: readonly Row[]): Markup {
  const rows = failed.map((row) => [
    row.instance,
    row.agents ?? '',
    row.planner,
    row.seed,
    row.status,
    row.error ?? '',
  ]);
  return html`<section id="failed">
<h2>Failed runs</h2>
${table('Running the sweep again retries them', 6, ['Instance', 'Agents', 'Planner', 'Seed', 'Status', 'Error'], rows)}
</section>\n`;
}
