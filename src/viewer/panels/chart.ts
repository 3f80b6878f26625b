import uPlot from 'uplot';
import type { Jam } from '../../events/folds/knot.js';
import type { Steps } from '../analysis.js';
import { byId, element, fill } from '../dom.js';
import { COLOURS } from '../draw/palette.js';
import { type TrendPoint, throughputOf } from '../trend.js';

const AXIS: uPlot.Axis = {
  stroke: '#566070',
  font: '11px system-ui, sans-serif',
  grid: { stroke: '#eceef2', width: 1 },
  ticks: { show: false },
  gap: 2,
};
const LINES: uPlot.Series[] = [
  { stroke: COLOURS.moving, fill: `${COLOURS.moving}14` },
  { stroke: COLOURS.alert, dash: [6, 4] },
];
/** The style sheet insets the scrubber by as much, so that the two line up. */
const INSET = { left: 44, right: 20 };

const JAM_LANES = 4;
const DRAG_PIXELS = 5;

interface ChartActions {
  seek(step: number): void;
  chooseRange(steps: Steps): void;
  goToJam(jam: Jam): void;
}

/** Throughput over the run, with the playhead on it and the jams above it. */
export class Chart {
  private readonly host = byId('chart');
  private readonly playhead = element('i', 'playhead');
  private readonly band = element('i', 'band');
  private readonly plot: uPlot;
  private range: [number, number] = [0, 1];
  private drawn = '';

  constructor(
    runs: number,
    private readonly actions: ChartActions,
  ) {
    const options: uPlot.Options = {
      width: this.host.clientWidth,
      height: this.host.clientHeight,
      padding: [4, INSET.right, 0, 0],
      legend: { show: false },
      cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
      scales: { x: { time: false, range: () => this.range }, y: { range: (_plot, _min, max) => [0, max * 1.1 || 1] } },
      axes: [
        { ...AXIS, size: 18, space: 70, filter: (_plot, steps) => steps.map((at) => (at % 1 === 0 ? at : null)) },
        { ...AXIS, size: INSET.left, space: 18 },
      ],
      series: [
        {},
        ...LINES.slice(0, runs).map((line) => ({ ...line, width: 2, spanGaps: true, points: { show: false } })),
      ],
    };
    this.plot = new uPlot(options, [[], ...LINES.slice(0, runs).map(() => [])], this.host);
    this.plot.over.append(this.band, this.playhead);
    this.listen(this.plot.over);
  }

  show(trends: readonly (readonly TrendPoint[])[], firstStep: number, lastStep: number, step: number): void {
    const { clientWidth: width, clientHeight: height } = this.host;
    if (width !== this.plot.width || height !== this.plot.height) this.plot.setSize({ width, height });
    this.range = [firstStep, Math.max(lastStep, firstStep + 1)];
    const key = String([this.range, trends.map((points) => [points.length, points.at(-1)])]);
    if (key !== this.drawn) {
      const tables = trends.map((points): uPlot.AlignedData => [points.map(([at]) => at), throughputOf(points)]);
      this.plot.setData(uPlot.join(tables));
      this.drawn = key;
    }
    this.playhead.style.left = `${this.percentAt(step)}%`;
  }

  /** A bar for each run's jams, and a band over the steps that a heat map covers. */
  mark(runs: readonly (readonly Jam[])[], steps: Steps | null): void {
    this.band.hidden = steps === null;
    if (steps !== null) this.place(this.band, steps);
    const key = String([this.range, runs.map((jams) => jams.map(({ from, to }) => [from, to]))]);
    const lanes = JAM_LANES / runs.length;
    fill(byId('jam-bars'), key, () => runs.flatMap((jams, run) => this.barsOf(jams, run * lanes, lanes)));
  }

  close(): void {
    this.plot.destroy();
  }

  /** Each goes in the first lane that is free, worst first. What fits in none lies under the last. */
  private barsOf(jams: readonly Jam[], firstLane: number, laneCount: number): HTMLElement[] {
    const lanes = Array.from({ length: laneCount }, (): Jam[] => []);
    const bars = jams.map((jam, rank) => {
      const free = lanes.findIndex((lane) => lane.every(({ from, to }) => to < jam.from || from > jam.to));
      const lane = free < 0 ? laneCount - 1 : free;
      lanes[lane].push(jam);
      const bar = element('button', '');
      bar.title = `Jam ${rank + 1} at (${jam.cell}), steps ${jam.from} to ${jam.to}`;
      bar.style.top = `${(100 * (firstLane + lane)) / JAM_LANES}%`;
      bar.tabIndex = -1;
      bar.onclick = () => this.actions.goToJam(jam);
      this.place(bar, [jam.from, jam.to]);
      return bar;
    });
    return bars.reverse();
  }

  /** A click seeks, and a drag chooses a range. */
  private listen(over: HTMLElement): void {
    over.onpointerdown = ({ pointerId, offsetX: startX }) => {
      over.setPointerCapture(pointerId);
      over.onpointerup = ({ offsetX: endX }) => {
        const [start, end] = [startX, endX].map((pixel) => this.plot.posToVal(pixel, 'x'));
        if (Math.abs(endX - startX) < DRAG_PIXELS) this.actions.seek(start);
        else this.actions.chooseRange([start, end]);
        over.onpointerup = null;
      };
    };
  }

  private place({ style }: HTMLElement, [first, last]: Steps): void {
    style.left = `${this.percentAt(first)}%`;
    style.width = `${this.percentAt(last) - this.percentAt(first)}%`;
  }

  private percentAt(step: number): number {
    const [first, last] = this.range;
    return Math.max(0, Math.min(100, (100 * (step - first)) / (last - first)));
  }
}
