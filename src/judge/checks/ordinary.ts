// What counts as ordinary for each feature: how far its values reach, and how far its distribution wanders.
import { assignBins, describeDistributions, quantile, sortedValues } from '../../columns/distribution.js';
import { gather, thin } from '../../columns/selection.js';
import { plainColumns } from '../../encode/fit-encoders.js';
import { numbersOf, type Selection } from '../../model/frame.js';
import type { Numbers } from '../../model/matrix.js';
import type { Distribution } from '../../model/watch/distribution.js';
import { DAY_SECONDS } from '../../support/wall-time.js';
import type { ExperimentData } from '../sweep/experiment-data.js';
import { ordersOf, wanderOf } from './wander.js';

const POOL_ROWS = 20_000;
const QUANTILE_ROWS = 2_000;
/** The gap between the most extreme value and this one from the end tells how heavy a tail is. */
const TAIL_RANK = 10;
/** How many times further from the median than training's extreme a value may lie. */
const REACH = { least: 2, open: 4, most: 30 };
const TEN_YEARS = 3653 * DAY_SECONDS;

type Sides = [low: number, high: number];

/** The first place from `at` on whose value is outside the two, or else the end. */
function nextOutside(values: Numbers, at: number, low: number, high: number): number {
  while (at < values.length && !(values[at] < low || values[at] > high)) at++;
  return at;
}

/** The lowest values and the highest, each from the most extreme on. */
function tailsOf(values: Numbers): number[][] {
  const tails: number[][] = [[], []];
  const bounds = [Infinity, -Infinity];
  for (let at = 0; ; at++) {
    at = nextOutside(values, at, bounds[0], bounds[1]);
    if (at === values.length) return tails;
    for (const [side, tail] of tails.entries()) {
      const sign = side === 0 ? -1 : 1;
      tail.splice(tail.findLastIndex((each) => sign * each >= sign * values[at]) + 1, 0, values[at]);
      if (tail.length > TAIL_RANK) bounds[side] = tail[--tail.length - 1];
    }
  }
}

/** Outwards, to about two digits of the span, so that no row's own value is stored. */
function rounded([low, high]: Sides, step = 10 ** Math.floor(Math.log10((high - low) / 10))): Sides {
  const tidy = (steps: number): number => Number((steps * step).toPrecision(14));
  return [tidy(Math.floor(low / step + 1e-9)), tidy(Math.ceil(high / step - 1e-9))];
}

function reachOf(
  values: Numbers,
  rows: Selection,
  sample: Selection,
  { isTime, wander }: Distribution,
): Partial<Distribution> {
  const tails = tailsOf(gather(values, rows));
  const [low, high] = tails.map(([extreme]) => extreme);
  if (!(high > low)) return {};
  if (isTime) {
    const range = rounded([low, high], DAY_SECONDS);
    const reach = Math.max(range[1] - range[0], TEN_YEARS);
    return { range, limits: [range[0] - reach, range[1] + reach] };
  }
  const sorted = sortedValues(values, sample);
  const middle = sorted.length > 0 ? quantile(sorted, 0.5) : (low + high) / 2;
  const spread = quantile(sorted, 0.9) - quantile(sorted, 0.1) || high - low;
  // A trend goes on, and a count that is mostly at its least says little of its greatest.
  const least = (wander?.at(-1)?.[1] ?? 0) > 0.5 || middle === low ? REACH.open : REACH.least;
  const [below, above] = tails.map((tail) => {
    const [extreme, near] = [tail[0], tail[tail.length - 1]].map((value) => Math.abs(value - middle));
    const heaviness = extreme > 0 ? (extreme / near) ** 1.5 : 1;
    return Math.max(extreme, spread) * Math.min(REACH.most, least * heaviness);
  });
  // An amount that has kept well away from zero, such as an adult's age, is far from training before it gets there.
  const isAwayFromZero = low > middle / 4 && middle > 0;
  const floor = Math.max(middle - below, isAwayFromZero ? low / 4 : -Infinity);
  const limits: Sides = [
    Math.min(rounded([floor, high])[0] || floor, low),
    rounded([low, middle + above])[1],
  ];
  return limits.every(Number.isFinite) ? { range: rounded([low, high]), limits } : {};
}

/** Of each feature but the texts, which are new in every row. */
export function describeFeatures(data: ExperimentData, rows: Selection): Distribution[] {
  const { frame, features } = data;
  const plain = plainColumns(features);
  const times = features.time?.filter((name) => !plain.numeric.includes(name)) ?? [];
  const pool = thin(rows, POOL_ROWS);
  const [orders, sample] = [ordersOf(data, pool), thin(pool, QUANTILE_ROWS)];
  return describeDistributions(frame, rows, { ...plain, numeric: [...plain.numeric, ...times] }).map(
    (found) => {
      const { kind, column, counts } = found;
      if (kind === 'numeric' && times.includes(column)) found.isTime = true;
      else if (!orders.byTime && !orders.byEntity) found.wander = [];
      else
        found.wander = wanderOf(
          assignBins(frame, pool, found),
          counts.length,
          orders,
          rows.length / pool.length,
        );
      return kind === 'numeric'
        ? Object.assign(found, reachOf(numbersOf(frame, column), rows, sample, found))
        : found;
    },
  );
}
