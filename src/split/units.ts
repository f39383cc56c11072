import { pickValues } from '../columns/pick.js';
import { selectRows } from '../columns/selection.js';
import { categoriesOf, type Frame, type Selection } from '../model/frame.js';
import { streamKey } from '../support/random.js';

/**
 * A random key for each row, shared by the rows that must stay on one side of a split: copies of one source row,
 * and the members of a group. A row with no group keeps its own key.
 */
export function unitKeys(
  frame: Frame,
  units: Uint32Array,
  seed: number,
  group: string | undefined,
): Uint32Array {
  if (group === undefined) return units;
  const { codes, dictionary } = categoriesOf(frame, group);
  const groupKey = streamKey(seed, 'group');
  const keys = dictionary.map((label) => streamKey(groupKey, label));
  return units.map((own, row) => (codes[row] < 0 ? own : keys[codes[row]]));
}

/** Places in a selection, in the order of their keys. Unit u is `order[starts[u]]` up to `order[starts[u + 1]]`. */
export interface Units {
  order: Int32Array;
  starts: Int32Array;
}

const DIGIT_BITS = 11;
const DIGIT_MASK = 2 ** DIGIT_BITS - 1;

export function sortIntoUnits(keysOfRows: Uint32Array, rows: Selection): Units {
  let [keys, spareKeys] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  let [order, spareOrder]: Int32Array[] = [selectRows(0, rows.length), new Int32Array(rows.length)];
  pickValues(keysOfRows, rows, new Uint32Array(keys.buffer));
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    sortByDigit(keys, order, spareKeys, spareOrder, shift);
    [keys, spareKeys, order, spareOrder] = [spareKeys, keys, spareOrder, order];
  }
  return { order, starts: startsOfRuns(keys) };
}

/** One stable pass of a radix sort. The keys travel with their places, so that every read is in order. */
function sortByDigit(
  keys: Int32Array,
  order: Int32Array,
  toKeys: Int32Array,
  toOrder: Int32Array,
  shift: number,
): void {
  const next = new Int32Array(DIGIT_MASK + 2);
  for (let i = 0; i < keys.length; i++) next[((keys[i] >>> shift) & DIGIT_MASK) + 1]++;
  for (let digit = 1; digit < next.length; digit++) next[digit] += next[digit - 1];
  for (let i = 0; i < keys.length; i++) {
    const to = next[(keys[i] >>> shift) & DIGIT_MASK]++;
    toKeys[to] = keys[i];
    toOrder[to] = order[i];
  }
}

function startsOfRuns(keys: Int32Array): Int32Array {
  const starts = new Int32Array(keys.length + 1);
  let count = 0;
  for (let i = 0; i < keys.length; i++) if (i === 0 || keys[i] !== keys[i - 1]) starts[count++] = i;
  starts[count] = keys.length;
  return starts.subarray(0, count + 1);
}
