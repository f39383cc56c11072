// Decides which rows are held out. No target or feature has a say, so the holdout cannot lean towards any model.
import { selectRows } from '../columns/selection.js';
import type { Frame } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import type { Arrangement } from '../spec/splits.js';
import { mixAll, streamKey } from '../support/random.js';
import { timesOf } from './times.js';
import { sortIntoUnits, unitKeys } from './units.js';

export const TRAIN = 0;
export const HOLDOUT = 1;
/** Too close before a time-ordered holdout to train on. */
export const GAP = 2;

/** `TRAIN`, `HOLDOUT` or `GAP` for each row. */
export function splitHoldout(
  frame: Frame,
  units: Uint32Array,
  split: { fraction: number } & Arrangement,
  seed: number,
): Uint8Array {
  const { fraction, time, gap, group } = split;
  const count = fraction === 0 ? 0 : Math.min(frame.rows - 1, Math.max(1, Math.round(fraction * frame.rows)));
  if (count === 0) return new Uint8Array(frame.rows);
  if (time !== undefined) return byTime(timesOf(frame, split), count, gap);
  const draws = mixAll(streamKey(seed, 'holdout'), unitKeys(frame, units, seed, split));
  return group === undefined ? byDraw(draws, count) : byGroup(draws, count);
}

/** Takes groups in the order drawn, passing over any that would leave the holdout further from its size. */
function byGroup(draws: Uint32Array, count: number): Uint8Array {
  const { order, starts } = sortIntoUnits(draws, selectRows(0, draws.length));
  const sides = new Uint8Array(draws.length);
  const sizeOf = (group: number): number => starts[group + 1] - starts[group];
  let held = 0;
  let smallest = 0;
  const hold = (group: number): void => {
    for (let i = starts[group]; i < starts[group + 1]; i++) sides[order[i]] = HOLDOUT;
    held += sizeOf(group);
  };
  for (let group = 0; group < starts.length - 1 && held < count; group++) {
    if (sizeOf(group) < 2 * (count - held)) hold(group);
    if (sizeOf(group) < sizeOf(smallest)) smallest = group;
  }
  if (held === 0) hold(smallest);
  return sides;
}

function byTime(times: Numbers, count: number, gap: number): Uint8Array {
  const sorted = times.slice().sort();
  const wanted = times.length - count;
  // Rows of one time stay together, so the cut moves to the nearer end of their run.
  const [first, after] = [sorted.indexOf(sorted[wanted]), sorted.lastIndexOf(sorted[wanted]) + 1];
  const start =
    sorted[after < sorted.length && (first === 0 || after - wanted < wanted - first) ? after : first];
  return sidesFrom(times, start, gap);
}

/** Holds out the rows from `start` on. */
export function sidesFrom(times: Numbers, start: number, gap: number): Uint8Array {
  const sides = new Uint8Array(times.length);
  for (let row = 0; row < times.length; row++) {
    if (times[row] >= start - gap) sides[row] = times[row] >= start ? HOLDOUT : GAP;
  }
  return sides;
}

/** The `count` smallest draws. A unit that straddles the line goes to training, unless the holdout would be empty. */
function byDraw(draws: Uint32Array, count: number): Uint8Array {
  const sorted = draws.toSorted();
  const limit = Math.max(sorted[count], sorted[0] + 1);
  return new Uint8Array(draws.length).map((_, row) => (draws[row] < limit ? HOLDOUT : TRAIN));
}
