/** A mean, and half the width of its 95% confidence interval. One sample gives no interval. */
export interface Estimate {
  readonly mean: number;
  readonly margin: number | null;
}

/** Student's t interval. */
export function estimate(samples: readonly number[]): Estimate {
  const count = samples.length;
  const mean = samples.reduce((sum, sample) => sum + sample, 0) / count;
  if (count < 2) return { mean, margin: null };
  const variance = samples.reduce((sum, sample) => sum + (sample - mean) ** 2, 0) / (count - 1);
  return { mean, margin: criticalT(count - 1) * Math.sqrt(variance / count) };
}

const FEW_DEGREES = [12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.306, 2.2622];

/** The 97.5th percentile of Student's t. Past the table, its series in 1/degrees is good to three decimals. */
function criticalT(degrees: number): number {
  return FEW_DEGREES[degrees - 1] ?? 1.959964 + 2.372272 / degrees + 2.8225 / degrees ** 2 + 2.55585 / degrees ** 3;
}

/** Groups in the order of their first items. */
export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}
