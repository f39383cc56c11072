// Ranges for axes, chosen so that a few wild values cannot flatten the rest.
import { max, min, quantile } from 'd3-array';

export type Range = [low: number, high: number];

export function fullRange(values: number[]): Range {
  return [min(values) ?? 0, max(values) ?? 0];
}

export function within(value: number, [low, high]: Range): boolean {
  return value >= low && value <= high;
}

export function clamp(value: number, [low, high]: Range): number {
  return Math.min(high, Math.max(low, value));
}

/** Leaves out values that are further from the middle 80% than twice its width. */
export function bulkRange(values: number[]): Range {
  // When nearly all values are one number, the middle 80% has no width to go by.
  for (const tail of [0.1, 0.01]) {
    const [low, high] = [quantile(values, tail) ?? 0, quantile(values, 1 - tail) ?? 0];
    const reach = 2 * (high - low);
    if (reach > 0) return fullRange(values.filter((value) => within(value, [low - reach, high + reach])));
  }
  return fullRange(values);
}

/** Keeps the best score, and leaves out those that are far worse than both it and the typical one. */
export function scoreRange(scores: number[], best: number): Range {
  const distances = scores.map((score) => Math.abs(score - best)).sort((a, b) => a - b);
  const typical = distances[Math.floor((distances.length - 1) / 2)];
  const reach = Math.max(6 * typical, Math.abs(best)) || Number.POSITIVE_INFINITY;
  return fullRange(scores.filter((score) => Math.abs(score - best) <= reach));
}

/** A range for bars from zero, without the few that are over ten times as long as all the rest. */
export function barRange(values: number[]): Range {
  const sizes = values
    .filter(Boolean)
    .map(Math.abs)
    .sort((a, b) => b - a);
  const longest =
    sizes.findLast((size, rank) => rank === 0 || (rank <= sizes.length / 3 && sizes[rank - 1] > 10 * size)) ??
    0;
  const [low, high] = fullRange([0, ...values.filter((value) => Math.abs(value) <= longest)]);
  const room = 1.25 * Math.max(-low, high);
  return [
    values.some((value) => value < low) ? -room : low,
    values.some((value) => value > high) ? room : high,
  ];
}
