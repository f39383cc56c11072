import { labelsOf } from '../columns/levels.js';
import { selectRows } from '../columns/selection.js';
import type { Frame, Selection } from '../model/frame.js';
import type { Arrangement } from '../spec/splits.js';
import { mixAll, streamKey } from '../support/random.js';
import { copyKeys } from './copies.js';

/**
 * A random key for each row, shared by the rows that must stay on one side of a split: copies of one source row,
 * identical rows, or the members of a group. A row with no group keeps its own key.
 */
export function unitKeys(
  frame: Frame,
  units: Uint32Array,
  seed: number,
  { group, copies }: Pick<Arrangement, 'group' | 'copies'>,
): Uint32Array {
  if (copies) return mixAll(streamKey(seed, 'copies'), new Uint32Array(copyKeys(frame, copies).buffer));
  if (group === undefined) return units;
  const { codes, dictionary } = labelsOf(frame, group);
  const groupKey = streamKey(seed, 'group');
  const keys = dictionary.map((label) => streamKey(groupKey, label));
  return units.map((own, row) => (codes[row] < 0 ? own : keys[codes[row]]));
}

/** Places in a selection, in the order of their keys. Unit u is `order[starts[u]]` up to `order[starts[u + 1]]`. */
export interface Units {
  order: Int32Array;
  starts: Int32Array;
}

/** The same units, with those of one size still in the order of their keys. */
export function largestFirst({ order, starts }: Units): Units {
  const sizeOf = (unit: number): number => starts[unit + 1] - starts[unit];
  const sorted: Units = { order: new Int32Array(order.length), starts: new Int32Array(starts.length) };
  selectRows(0, starts.length - 1)
    .sort((a, b) => sizeOf(b) - sizeOf(a) || a - b)
    .forEach((unit, at) => {
      sorted.order.set(order.subarray(starts[unit], starts[unit + 1]), sorted.starts[at]);
      sorted.starts[at + 1] = sorted.starts[at] + sizeOf(unit);
    });
  return sorted;
}

export function sortIntoUnits(keysOfRows: Uint32Array, rows: Selection): Units {
  // Each key is sorted together with its place, as the high and the low half of one number.
  const halves = new Int32Array(2 * rows.length);
  for (let at = 0; at < rows.length; at++) [halves[2 * at], halves[2 * at + 1]] = [at, keysOfRows[rows[at]]];
  new BigUint64Array(halves.buffer).sort();
  const [order, starts] = [new Int32Array(rows.length), new Int32Array(rows.length + 1)];
  let units = 0;
  for (let at = 0; at < rows.length; at++) {
    order[at] = halves[2 * at];
    if (at === 0 || halves[2 * at + 1] !== halves[2 * at - 1]) starts[units++] = at;
  }
  starts[units] = rows.length;
  return { order, starts: starts.subarray(0, units + 1) };
}
