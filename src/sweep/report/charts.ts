import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import type { Estimate } from '../statistics.js';
import type { Panel } from './panels.js';

/** Okabe and Ito's palette, then three of Paul Tol's. Shapes differ too, so no line relies on its colour. */
const COLOURS = '#000000 #e69f00 #56b4e9 #d55e00 #009e73 #0072b2 #cc79a7 #882255 #999933 #888888'.split(' ');
const SHAPES = 'circle square triangle-up diamond triangle-down cross triangle-left triangle-right'.split(' ');

const WIDTH = 400;
const HEIGHT = 340;
const ROW_HEIGHT = 28;
/** Planners stand this far apart at one team size, so that their bars do not hide each other. */
const NUDGE_PIXELS = 2;
const LABEL = 'labels[datum.value]';
/** Response times are recorded to the microsecond, and a log scale cannot show 0. */
const LEAST_MS = 0.001;

const CONFIG = {
  font: 'Helvetica, Arial, sans-serif',
  view: { stroke: null },
  // The tables below a plot give a screen reader the same figures.
  aria: false,
  concat: { spacing: 36 },
  title: { anchor: 'start', frame: 'group', fontSize: 13, offset: 0, dy: -8 },
  axis: {
    labelFontSize: 11,
    titleFontSize: 12,
    titleFontWeight: 'normal',
    gridColor: '#e8e8e8',

    labelLimit: 260,
  },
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
  return renderSvg({
    config: CONFIG,
    // Planners go by number in the data, so that a user's label is never a key or part of an expression.
    params: [{ name: 'labels', value: planners }],
    hconcat: MEASURES.map((measure) => chartOf(panel, planners, measure)),
  });
}

function chartOf({ points, teamSizes }: Panel, planners: readonly string[], { field, title }: Measure): object {
  const isLog = field === 'responseMs';
  const domain = [...new Set(points.map(({ planner }) => planners.indexOf(planner)))].sort((a, b) => a - b);
  const nudge = ((teamSizes[teamSizes.length - 1] - teamSizes[0]) / WIDTH) * NUDGE_PIXELS;
  const values = points.map((point) => {
    const planner = planners.indexOf(point.planner);
    const agents = point.agents + nudge * (domain.indexOf(planner) - (domain.length - 1) / 2);
    return { planner, agents, ...barOf(point[field], isLog) };
  });
  // One team size draws no line, so each planner gets a row of its own instead.
  const hasLines = teamSizes.length > 1;
  const [along, across] = hasLines ? ['x', 'y'] : ['y', 'x'];
  const look = (choices: readonly string[]): object => ({
    field: 'planner',
    type: 'nominal',
    scale: { domain, range: domain.map((planner) => choices[planner % choices.length]) },
    legend: hasLines ? { title: null, labelExpr: LABEL, symbolOpacity: 1 } : null,
  });
  const scale = isLog ? logScale(values) : { axis: { tickCount: 6, tickMinStep: 1, labelFlush: true, format: ',d' } };
  const amount = (name: keyof Bar): object => ({ field: name, type: 'quantitative', title: null, ...scale });
  const bars = {
    mark: { type: 'rule', strokeWidth: 1.2, opacity: hasLines ? 0.55 : 1 },
    encoding: { [across]: amount('low'), [`${across}2`]: { field: 'high' } },
  };
  const lines = { mark: { type: 'line', strokeWidth: 1.6 }, encoding: { y: amount('mean') } };
  const means = {
    mark: { type: 'point', filled: true, size: 55, opacity: 1 },
    encoding: { [across]: amount('mean'), shape: look(SHAPES) },
  };
  return {
    title,
    width: WIDTH,
    height: hasLines ? HEIGHT : ROW_HEIGHT * domain.length,
    data: { values },
    encoding: { [along]: hasLines ? teamSizeAxis(teamSizes) : plannerAxis(!isLog), color: look(COLOURS) },
    layer: hasLines ? [bars, lines, means] : [bars, means],
  };
}

interface Bar {
  readonly low: number;
  readonly mean: number;
  readonly high: number;
}

/** A few noisy runs give an interval that reaches below zero. It is cut, or it would squash the rest of the plot. */
function barOf({ mean, margin }: Estimate, isLog: boolean): Bar {
  const shown = isLog ? Math.max(mean, LEAST_MS) : mean;
  return { low: Math.max(shown - (margin ?? 0), isLog ? shown / 10 : 0), mean: shown, high: shown + (margin ?? 0) };
}

function teamSizeAxis(teamSizes: readonly number[]): object {
  return {
    field: 'agents',
    type: 'quantitative',
    title: 'Agents',
    scale: { zero: false, nice: false, padding: 10 },
    axis: { values: teamSizes, format: ',d', grid: false, labelSeparation: 6 },
  };
}

function plannerAxis(labels: boolean): object {
  const axis = { labels, labelExpr: LABEL, labelPadding: 8, grid: true, ticks: false };
  return { field: 'planner', type: 'ordinal', title: null, axis };
}

/** Ticks at round numbers: more to a decade when there are few decades. */
function logScale(bars: readonly Bar[]): object {
  const from = Math.min(...bars.map(({ low }) => low)) / 1.3;
  const to = Math.max(...bars.map(({ high }) => high)) * 1.3;
  const multiples = to / from > 1000 ? [1] : to / from > 8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8];
  const ticks: number[] = [];
  for (let decade = Math.floor(Math.log10(from)); 10 ** decade <= to; decade++) {
    ticks.push(...multiples.map((multiple) => Number(`${multiple}e${decade}`)));
  }
  return {
    scale: { type: 'log', domain: [from, to], nice: false },
    axis: { format: ',~r', values: ticks, labelFlush: true },
  };
}
