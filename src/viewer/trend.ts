export type TrendPoint = readonly [step: number, tasksFinished: number];

const MAX_POINTS = 2048;

/** Tasks finished over time, in memory that does not grow with the steps: points thin out as the run gets longer. */
export class Trend {
  private stride = 1;

  constructor(public points: TrendPoint[] = []) {}

  /** Steps must ascend. The latest point is always kept. */
  add({ step, tasksFinished }: { step: number; tasksFinished: number }): void {
    const { points } = this;
    if (points.length >= 2 && points[points.length - 1][0] - points[points.length - 2][0] < this.stride) points.pop();
    points.push([step, tasksFinished]);
    if (points.length <= MAX_POINTS) return;
    this.stride = Math.ceil((2 * (step - points[0][0])) / MAX_POINTS);
    this.points = points.filter((_, index) => index % 2 === 0);
  }
}

/** Tasks finished a step at each point, averaged over a twentieth of the run, since single steps are all noise. */
export function throughputOf(points: readonly TrendPoint[]): number[] {
  const reach = Math.max(1, Math.round(points.length / 40));
  return points.map((_, index) => {
    const [fromStep, fromTasks] = points[Math.max(0, index - reach)];
    const [toStep, toTasks] = points[Math.min(points.length - 1, index + reach)];
    return (toTasks - fromTasks) / Math.max(1, toStep - fromStep);
  });
}
