// Decides which rows are held out. No target or feature has a say, so the holdout cannot lean towards any model.
import { type Frame, numbersOf } from '../features/frame.js';
import type { Numbers } from '../features/matrix.js';
import type { Arrangement } from '../spec/splits.js';
import { mix, streamKey } from '../support/random.js';
import { unitKeys } from './units.js';

export const TRAIN = 0;
export const HOLDOUT = 1;
/** Too close before a time-ordered holdout to train on. */
export const GAP = 2;

/** `TRAIN`, `HOLDOUT` or `GAP` for each row. */
export function splitHoldout(
  frame: Frame,
  units: Uint32Array,
  { fraction, time, gap, group }: { fraction: number } & Arrangement,
  seed: number,
): Uint8Array {
  const count = fraction === 0 ? 0 : Math.min(frame.rows - 1, Math.max(1, Math.round(fraction * frame.rows)));
  if (count === 0) return new Uint8Array(frame.rows);
  if (time !== undefined) return byTime(numbersOf(frame, time), count, gap);
  const key = streamKey(seed, 'holdout');
  return byDraw(
    unitKeys(frame, units, seed, group).map((unit) => mix(key, unit)),
    count,
  );
}

function byTime(times: Numbers, count: number, gap: number): Uint8Array {
  const start = times.slice().sort()[times.length - count];
  const sides = new Uint8Array(times.length);
  for (let row = 0; row < times.length; row++) {
    if (times[row] >= start - gap) sides[row] = times[row] >= start ? HOLDOUT : GAP;
  }
  return sides;
}

/** The `count` smallest draws. A unit that straddles the line goes to training, unless the holdout would be empty. */
function byDraw(draws: Uint32Array, count: number): Uint8Array {
  const sorted = draws.slice().sort();
  const limit = Math.max(sorted[count], sorted[0] + 1);
  const sides = new Uint8Array(draws.length);
  for (let row = 0; row < draws.length; row++) if (draws[row] < limit) sides[row] = HOLDOUT;
  return sides;
}
