import type { Estimate } from '../statistics.js';

export function formatNumber(value: number, decimals = 0): string {
  return value.toLocaleString('en', { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
}

/** "6,997 ± 41", to three digits or more. */
export function formatEstimate({ mean, margin }: Estimate): string {
  const size = Math.abs(mean);
  const decimals = size >= 100 ? 0 : size >= 10 ? 1 : size >= 1 || size === 0 ? 2 : 3;
  return formatNumber(mean, decimals) + (margin === null ? '' : ` ± ${formatNumber(margin, decimals)}`);
}

/** "+2.1% ± 0.4%". */
export function formatChange(change: Estimate | null, unit: '%' | ''): string {
  if (change === null) return '–';
  const margin = change.margin === null ? '' : ` ± ${formatNumber(change.margin, 1)}${unit}`;
  return `${change.mean > 0 ? '+' : ''}${formatNumber(change.mean, 1)}${unit}${margin}`;
}

export function plural(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}
