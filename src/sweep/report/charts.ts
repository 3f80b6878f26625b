import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Panel } from './panels.js';

/** Okabe and Ito's palette, then three of Paul Tol's. Shapes differ too, so no line relies on its colour. */
const COLOURS = '#000000 #e69f00 #56b4e9 #d55e00 #009e73 #0072b2 #cc79a7 #882255 #999933 #888888'.split(' ');
const SHAPES = 'circle square triangle-up diamond triangle-down cross triangle-left triangle-right'.split(' ');

const WIDTH = 400;
const HEIGHT = 320;
/** Response times are recorded to the microsecond, and a log scale cannot show 0. */
const LEAST_MS = 0.001;

const CONFIG = {
  font: 'Helvetica, Arial, sans-serif',
  view: { stroke: null },
  concat: { spacing: 36 },
  title: { anchor: 'start', frame: 'group', fontSize: 13, offset: 10 },
  axis: { labelFontSize: 11, titleFontSize: 12, titleFontWeight: 'normal', gridColor: '#e8e8e8', labelLimit: 260 },
  legend: { labelFontSize: 12, labelLimit: 260, rowPadding: 6, symbolLimit: 0 },
};

interface Measure {
  readonly field: 'tasks' | 'responseMs';
  readonly title: string;
}

const MEASURES: readonly Measure[] = [
  { field: 'tasks', title: 'Tasks finished (higher is better)' },
  { field: 'responseMs', title: 'Response time, ms a step (log scale)' },
];

/** Tasks finished and response time side by side, as SVG. A planner's place in `planners` decides its look. */
export async function drawPanel(panel: Panel, planners: readonly string[]): Promise<string> {
  const bundle = pathToFileURL(createRequire(import.meta.url).resolve('#dist/charts/vega.js'));
  const { renderSvg }: typeof import('./vega.bundle.js') = await import(bundle.href);
  return renderSvg({ config: CONFIG, hconcat: MEASURES.map((measure) => chartOf(panel, planners, measure)) });
}

function chartOf({ points, teamSizes }: Panel, planners: readonly string[], { field, title }: Measure): object {
  const isLog = field === 'responseMs';
  const values = points.map((point) => {
    const mean = Math.max(point[field].mean, isLog ? LEAST_MS : 0);
    const margin = point[field].margin ?? 0;
    // Few noisy runs give an interval that reaches below zero, which would squash the rest of the plot.
    const low = Math.max(mean - margin, isLog ? mean / 3 : 0);
    // Planners go by number, since Vega keys plain objects by value and a user's label may be any text.
    return { planner: planners.indexOf(point.planner), agents: point.agents, mean, low, high: mean + margin };
  });
  const domain = [...new Set(values.map(({ planner }) => planner))].sort((a, b) => a - b);
  const labelExpr = `${JSON.stringify(planners)}[datum.value]`;
  // One team size draws no line, so each planner gets a row of its own instead.
  const hasLines = teamSizes.length > 1;
  const look = (choices: readonly unknown[]): object => ({
    field: 'planner',
    type: 'nominal',
    scale: { domain, range: domain.map((planner) => choices[planner % choices.length]) },
    legend: hasLines ? { title: null, labelExpr } : null,
  });
  const amount = (name: string): object => ({
    field: name,
    type: 'quantitative',
    title: null,
    scale: isLog ? { type: 'log', nice: false, padding: 12 } : { zero: true },
    axis: isLog ? { format: ',~r', values: logTicks(values) } : { tickCount: 6 },
  });
  const [along, across] = hasLines ? ['x', 'y'] : ['y', 'x'];
  const position = hasLines
    ? {
        field: 'agents',
        type: 'quantitative',
        title: 'Agents',
        scale: { zero: false, nice: false, padding: 14 },
        axis: { values: teamSizes, format: ',d', grid: false, labelSeparation: 6 },
      }
    : { field: 'planner', type: 'ordinal', title: null, axis: { labelExpr, grid: true, labels: !isLog, ticks: false } };
  const line = {
    mark: { type: 'line', strokeWidth: 1.6 },
    encoding: { y: amount('mean') },
  };
  return {
    title,
    width: WIDTH,
    height: hasLines ? HEIGHT : 28 * domain.length,
    data: { values },
    encoding: { [along]: position, color: look(COLOURS) },
    layer: [
      {
        mark: { type: 'rule', strokeWidth: 1.4, aria: false },
        encoding: { [across]: amount('low'), [`${across}2`]: { field: 'high' } },
      },
      ...(hasLines ? [line] : []),
      {
        mark: { type: 'point', filled: true, size: 55, opacity: 1, aria: false },
        encoding: { [across]: amount('mean'), shape: look(SHAPES) },
      },
    ],
  };
}

/** Round numbers across the range: more to a decade when there are few decades. */
function logTicks(values: readonly { low: number; high: number }[]): number[] {
  const from = Math.log10(Math.min(...values.map(({ low }) => low)));
  const to = Math.log10(Math.max(...values.map(({ high }) => high)));
  const multiples = to - from > 3 ? [1] : to - from > 0.8 ? [1, 2, 5] : [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8];
  const decades = Array.from({ length: Math.ceil(to) - Math.floor(from) + 1 }, (_, i) => Math.floor(from) + i);
  return decades.flatMap((decade) => multiples.map((multiple) => Number(`${multiple}e${decade}`)));
}
