// Records which rows a dataset holds out, for the result and the model's lineage.

import type { Split } from '../model/split.js';
import type { Arrangement, Splits } from '../spec/splits.js';
import { counted } from '../support/format.js';
import { DAY_SECONDS, toWallTime } from '../support/wall-time.js';
import type { Dataset } from './dataset.js';
import { timesOf } from './times.js';
import { unitKeys } from './units.js';

const UNITS = Object.entries({
  year: 365.25 * DAY_SECONDS,
  month: 30.44 * DAY_SECONDS,
  week: 7 * DAY_SECONDS,
  day: DAY_SECONDS,
  hour: 3600,
  minute: 60,
});

/** `isDate` tells a time column of dates from one of plain numbers. */
export function describeSplit(
  { frame, units, trainRows, holdoutRows: rows }: Dataset,
  { holdout, folds }: Splits,
  reason: string,
  isDate: (column: string) => boolean,
): Split {
  if ('where' in holdout) return { by: 'where', reason, rows, condition: holdout.where };
  const split: Arrangement = rows > 0 ? holdout : 'column' in folds ? { group: folds.column, gap: 0 } : folds;
  const { time, group, calendar } = split;
  if (group !== undefined) {
    const held = unitKeys(frame, units, 0, split).subarray(trainRows, trainRows + rows);
    return { by: 'group', column: group, reason, rows, groups: new Set(held).size };
  }
  if (time === undefined) return { by: 'random', reason, rows };
  const times = timesOf(frame, split).subarray(trainRows, trainRows + rows);
  const period = periodOf(times, Boolean(calendar) || isDate(time));
  return { by: 'time', column: time, reason, rows, period };
}

function periodOf(times: ArrayLike<number>, isDate: boolean): Split['period'] {
  if (times.length === 0) return undefined;
  const sorted = Float64Array.from(times).sort();
  const [first, last] = [sorted[0], sorted[sorted.length - 1]];
  if (!isDate) return { from: String(first), to: String(last) };
  // The last time stands for a whole step, as a month's row does for its month.
  const step = (sorted.find((time) => time > first) ?? first) - first;
  const seconds = last - first + step;
  const [unit, size] = UNITS.find(([, size]) => seconds >= 1.9 * size) ?? [];
  const length = unit && size ? counted(Math.round(seconds / size), unit) : undefined;
  return { length, from: toWallTime(first), to: toWallTime(last) };
}
