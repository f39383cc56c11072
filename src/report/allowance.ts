/** How much of a run a report shows. */
export interface Allowance {
  /** Experiments that get a section of their own. */
  experiments: number;
  /** Parameter plots for each experiment. */
  parameterPlots: number;
  /** Plots of a column's effect, for each experiment. */
  effects: number;
  /** Dots in one plot. */
  points: number;
  /** Rows in one table or list. */
  rows: number;
  specCharacters: number;
}

export const MAX_REPORT_BYTES = 2_000_000;

/**
 * A report takes the first of these that keeps it under the limit. Every name and message is clipped,
 * so the last one fits any run that a spec's limits allow.
 */
export const ALLOWANCES: Allowance[] = [
  { experiments: 8, parameterPlots: 12, effects: 6, points: 1000, rows: 3000, specCharacters: 200_000 },
  { experiments: 12, parameterPlots: 6, effects: 3, points: 400, rows: 100, specCharacters: 100_000 },
  { experiments: 20, parameterPlots: 1, effects: 1, points: 120, rows: 24, specCharacters: 50_000 },
  { experiments: 4, parameterPlots: 2, effects: 2, points: 120, rows: 20, specCharacters: 20_000 },
];

/** At most `count` of the items, evenly spread, with the first and the last. */
export function thin<T>(items: T[], count: number): T[] {
  if (items.length <= count) return items;
  return Array.from({ length: count }, (_, at) => items[Math.round((at * (items.length - 1)) / (count - 1))]);
}
