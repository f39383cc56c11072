// What a model keeps of each column's training values, so that later rows can be compared with them.
import { asFlag, asList, asNumbers, asOneOf, asRecord, asText, asTexts } from '../guards.js';

export type Bins =
  /** Bin i holds values up to `edges[i]`; then come one bin for the rest and one for missing values. */
  | { kind: 'numeric'; column: string; edges: number[] }
  /** A bin for each level, then one for all the others. */
  | { kind: 'categorical'; column: string; levels: string[] };

/** How far training's own stretches of so many rows or more strayed from the whole, as `moved` in a `Drift`. */
export type Wander = [rows: number, moved: number];

/** Before format 3 there were only bins and counts, and scoring watches no such column. */
export type Distribution = Bins & {
  counts: number[];
  /** Times move on, so they never count as drifted. */
  isTime?: boolean;
  /** From the shortest stretches to the longest. Empty when the rows had no order in time, and no groups. */
  wander?: Wander[];
  /** Training's least and greatest value, rounded outwards. */
  range?: [number, number];
  /** A value beyond these is far outside training. */
  limits?: [number, number];
};

export const binCount = (bins: Bins): number =>
  bins.kind === 'numeric' ? bins.edges.length + 2 : bins.levels.length + 1;

export function firstAtLeast(sorted: ArrayLike<number>, value: number): number {
  let below = 0;
  // Without a branch, which values in no order would mispredict at every step.
  for (let left = sorted.length; left > 0; left >>= 1) {
    const half = (left + 1) >> 1;
    below += half & -(sorted[below + half - 1] < value);
  }
  return below;
}

export const binOfNumber = (edges: ArrayLike<number>, value: number): number =>
  Number.isNaN(value) ? edges.length + 1 : firstAtLeast(edges, value);

export function checkDistribution(json: unknown): void {
  const name = 'distributions';
  const {
    kind,
    column,
    edges,
    levels,
    counts,
    isTime = false,
    wander = [],
    range,
    limits,
  } = asRecord(json, name);
  asText(column, `${name}.column`);
  if (asOneOf(kind, ['numeric', 'categorical'], `${name}.kind`) === 'numeric')
    asNumbers(edges, `${name}.edges`);
  else asTexts(levels, `${name}.levels`);
  asNumbers(counts, `${name}.counts`, binCount(json as Bins));
  asFlag(isTime, `${name}.isTime`);
  for (const pair of [...asList(wander, `${name}.wander`), ...(limits ? [range, limits] : [])])
    asNumbers(pair, name, 2);
}
