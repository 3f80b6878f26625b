import uPlot from 'uplot';
import { byId, element } from '../dom.js';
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

/** Throughput over the run, with the playhead on it. */
export class Chart {
  private readonly host = byId('chart');
  private readonly playhead = element('i', 'playhead');
  private readonly plot: uPlot;
  private range: [number, number] = [0, 1];
  private drawn = '';

  constructor(runs: number, seek: (step: number) => void) {
    const options: uPlot.Options = {
      width: this.host.clientWidth,
      height: this.host.clientHeight,
      padding: [6, INSET.right, 0, 0],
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
    this.plot.over.append(this.playhead);
    this.plot.over.onpointerdown = ({ offsetX }) => seek(this.plot.posToVal(offsetX, 'x'));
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
    this.playhead.style.left = `${(100 * (step - firstStep)) / (this.range[1] - firstStep)}%`;
  }

  close(): void {
    this.plot.destroy();
  }
}
