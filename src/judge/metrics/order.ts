// Orders rows by a score without a comparator: a radix sort on each double's upper half, then on the lower
// half wherever the upper ones tie.

const DIGIT_BITS = 11;
const DIGITS = 1 << DIGIT_BITS;
/** Below this, clearing the radix counts costs more than an insertion sort. */
const SHORT_RUN = 96;

/** Row numbers, highest score first. Tied rows keep their order. No score may be NaN. */
export function descendingOrder(scores: Float64Array): Int32Array {
  const rows = scores.length;
  const order = new Int32Array(rows);
  const upper = new Int32Array(rows);
  const lower = new Int32Array(rows);
  const bits = new DataView(new ArrayBuffer(8));
  for (let row = 0; row < rows; row++) {
    bits.setFloat64(0, scores[row] + 0); // Adding zero turns -0 into 0.
    const high = bits.getInt32(0);
    // As unsigned integers, these keys rise as the score falls.
    upper[row] = high < 0 ? high : high ^ 0x7fffffff;
    lower[row] = high < 0 ? bits.getInt32(4) : ~bits.getInt32(4);
    order[row] = row;
  }
  const space = { keys: new Int32Array(rows), order: new Int32Array(rows), counts: new Int32Array(DIGITS) };
  sortRun(upper, order, 0, rows, space);
  for (let from = 0, to = 1; from < rows; from = to++) {
    while (to < rows && upper[to] === upper[from]) to++;
    if (to - from === 1) continue;
    let differ = false;
    for (let i = from; i < to; i++) {
      upper[i] = lower[order[i]];
      if (upper[i] !== upper[from]) differ = true;
    }
    if (differ) sortRun(upper, order, from, to, space);
  }
  return order;
}

interface Space {
  keys: Int32Array;
  order: Int32Array;
  counts: Int32Array;
}

function sortRun(keys: Int32Array, order: Int32Array, from: number, to: number, space: Space): void {
  if (to - from < SHORT_RUN) {
    insertionSort(keys, order, from, to);
    return;
  }
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    sortByDigit(keys, order, from, to, shift, space);
    keys.set(space.keys.subarray(from, to), from);
    order.set(space.order.subarray(from, to), from);
  }
}

function sortByDigit(
  keys: Int32Array,
  order: Int32Array,
  from: number,
  to: number,
  shift: number,
  { keys: sortedKeys, order: sortedOrder, counts }: Space,
): void {
  counts.fill(0);
  for (let i = from; i < to; i++) counts[(keys[i] >>> shift) & (DIGITS - 1)]++;
  for (let digit = 0, start = from; digit < DIGITS; digit++) {
    const count = counts[digit];
    counts[digit] = start;
    start += count;
  }
  for (let i = from; i < to; i++) {
    const place = counts[(keys[i] >>> shift) & (DIGITS - 1)]++;
    sortedKeys[place] = keys[i];
    sortedOrder[place] = order[i];
  }
}

function insertionSort(keys: Int32Array, order: Int32Array, from: number, to: number): void {
  for (let i = from + 1; i < to; i++) {
    const key = keys[i];
    const row = order[i];
    let place = i;
    for (; place > from && keys[place - 1] >>> 0 > key >>> 0; place--) {
      keys[place] = keys[place - 1];
      order[place] = order[place - 1];
    }
    keys[place] = key;
    order[place] = row;
  }
}
