// Sorts a table's other columns into those that describe a series, those known ahead, and those to leave out.

import type { SideColumn } from '../../model/forecast/setup.js';
import { compareText } from '../../model/frame.js';
import { badSpec } from '../../support/errors.js';
import type { Grouping } from './infer-series.js';
import type { LatestRows } from './latest-rows.js';

export interface Sides {
  known: SideColumn[];
  traits: SideColumn[];
  /** They change over time, and their future is not given. */
  unknown: string[];
  /** Those of them that have future values, but not for the whole horizon. */
  short: string[];
}

export interface SideChoice {
  target: string;
  horizon: number;
  known?: string[];
  others: string[];
  texts: string[];
}

const MOST_TRAITS = 20;

export function sortSides(
  { frame, levels, isWhole }: LatestRows,
  { groupOf, groups }: Grouping,
  { target, horizon, known: stated, others, texts }: SideChoice,
  field: string,
): Sides {
  const cellsOf = (column: string): ArrayLike<number> =>
    texts.includes(column)
      ? Float64Array.from(frame.categories.get(column)?.codes ?? [], (code) => (code < 0 ? Number.NaN : code))
      : (frame.numbers.get(column) ?? []);
  const values = cellsOf(target);
  const lastValued = new Int32Array(groups).fill(-1);
  for (let row = 0; row < values.length; row++)
    if (!Number.isNaN(values[row])) lastValued[groupOf[row]] = row;
  const ahead = new Int32Array(groups);
  const future = Int32Array.from(groupOf.keys()).filter(
    (row) => row > lastValued[groupOf[row]] && ahead[groupOf[row]]++ < horizon,
  );
  // A reading that was lost at a series' end is no promise that the columns beside it are known ahead.
  const reaching = ahead.filter((rows) => rows >= horizon).length;
  const isFutureGiven =
    reaching > 0 && 2 * reaching >= ahead.filter((rows) => rows > 0).length && 4 * reaching >= groups;

  const knownAs = (column: string): SideColumn => {
    if (!texts.includes(column)) return { column };
    const all = levels.get(column);
    if (all) return { column, levels: ['', ...[...all].sort(compareText)] };
    throw badSpec(field, `"${column}" has too many different texts to learn from. Derive a coarser column.`);
  };
  const sides: Sides = { known: (stated ?? []).map(knownAs), traits: [], unknown: [], short: [] };
  for (const column of others) {
    const cells = cellsOf(column);
    const isText = texts.includes(column);
    const first = new Float64Array(groups).fill(Number.NaN);
    let [changes, hasGaps] = [false, false];
    for (let row = 0; row < cells.length && !changes; row++) {
      const group = groupOf[row];
      if (Number.isNaN(cells[row])) hasGaps ||= row <= lastValued[group];
      else if (Number.isNaN(first[group])) first[group] = cells[row];
      else changes = first[group] !== cells[row];
    }
    const differs = new Set(first).size > 1;
    const given = future.filter((row) => !Number.isNaN(cells[row])).length;
    const isGiven = given > 0 && (isText ? !!levels.get(column) : given >= 0.9 * future.length);
    // A holiday's flag may not have changed in the latest rows, and its name is blank on other days.
    if (!changes && differs && !(isText && hasGaps)) {
      if (sides.traits.length < MOST_TRAITS) sides.traits.push({ column, ...(isText && { levels: [] }) });
    } else if (!changes && isWhole && !(isText && hasGaps)) continue;
    else if (!stated && isFutureGiven && isGiven) sides.known.push(knownAs(column));
    else sides[!stated && isGiven && 2 * future.length >= groups ? 'short' : 'unknown'].push(column);
  }
  return sides;
}
