// Reads chosen rows of a column through kernels/pick, a batch at a time. A block copy of the stretch that holds a
// batch, and a loop in the kernel, take less time than a loop here.
import { FIRST_ADDRESS, kernelOnDemand } from '../support/kernels.js';

interface Kernel {
  pickValues(
    picked: number,
    stretch: number,
    first: number,
    span: number,
    rows: number,
    count: number,
    size: number,
  ): number;
  narrow(narrowed: number, values: number, count: number, size: number): number;
  countCodes(counts: number, codes: number, count: number): void;
  recode(recoded: number, table: number, codes: number, count: number, size: number): void;
  divide(
    marked: number,
    others: number,
    values: number,
    bytes: number,
    count: number,
    mark: number,
    size: number,
  ): number;
}

type Column = Int8Array | Int32Array | Uint32Array | Float32Array | Float64Array;

const BATCH_ROWS = 4096;
/** Rows further apart than this are read one by one. */
const WIDEST_GAP = 6;

const ROWS = FIRST_ADDRESS;
const PICKED = ROWS + 4 * BATCH_ROWS;
/** Free for results once a batch is picked. */
const STRETCH = PICKED + 8 * (BATCH_ROWS + 2);
const TABLE = STRETCH + 8 * WIDEST_GAP * BATCH_ROWS;

const pickKernel = kernelOnDemand<Kernel>('pick');

export function viewLike<T extends Column | Int16Array>(
  values: T,
  buffer: ArrayBufferLike,
  address: number,
  length: number,
): T {
  const type = values.constructor as new (buffer: ArrayBufferLike, address: number, length: number) => T;
  return new type(buffer, address, length);
}

/** Gives `visit` each batch's values, which lie at `PICKED`, and its place among the rows, which lie at `ROWS`. */
function forEachBatch<T extends Column>(
  values: T,
  rows: Int32Array,
  visit: (picked: T, from: number) => void,
): void {
  const { kernel, buffer } = pickKernel(TABLE);
  const loadedRows = new Int32Array(buffer, ROWS, BATCH_ROWS);
  const stretch = viewLike(values, buffer, STRETCH, WIDEST_GAP * BATCH_ROWS);
  for (let from = 0; from < rows.length; from += BATCH_ROWS) {
    const batch = rows.subarray(from, from + BATCH_ROWS);
    const picked = viewLike(values, buffer, PICKED, batch.length);
    // Shared memory is copied a byte at a time, unless the stretch starts on a word.
    const first = batch[0] & ~7;
    const span = batch[batch.length - 1] - first + 1;
    const isDense = span > 0 && span <= WIDEST_GAP * batch.length;
    loadedRows.set(batch);
    if (isDense) stretch.set(values.subarray(first, first + span));
    if (
      !isDense ||
      !kernel.pickValues(PICKED, STRETCH, first, span, ROWS, batch.length, values.BYTES_PER_ELEMENT)
    )
      pickOneByOne(values, batch, picked);
    visit(picked, from);
  }
}

// A loop for each size of value, as one that saw every kind of array would run slower.

function pickOneByOne(values: Column, rows: Int32Array, into: Column): void {
  if (values instanceof Float64Array) pickDoubles(values, rows, into as Float64Array);
  else if (values instanceof Int8Array) for (let i = 0; i < rows.length; i++) into[i] = values[rows[i]];
  else pickWords(asWords(values), rows, asWords(into));
}

function asWords({ buffer, byteOffset, length }: Column): Int32Array {
  return new Int32Array(buffer, byteOffset, length);
}

function pickWords(words: Int32Array, rows: Int32Array, into: Int32Array): void {
  for (let i = 0; i < rows.length; i++) into[i] = words[rows[i]];
}

function pickDoubles(values: Float64Array, rows: Int32Array, into: Float64Array): void {
  for (let i = 0; i < rows.length; i++) into[i] = values[rows[i]];
}

/** Writes the values of any rows, in any order, into an array from `at` on. */
export function pickValues(values: Column, rows: Int32Array, into: Column, at = 0): void {
  forEachBatch(values, rows, (picked, from) => into.set(picked, at + from));
}

/** The same into a narrower array. False, with part of it written, if a value does not fit exactly. */
export function pickNarrowed(
  values: Float64Array,
  rows: Int32Array,
  into: Int8Array | Float32Array,
  at: number,
): boolean {
  const { kernel, buffer } = pickKernel(TABLE);
  let fits = true;
  forEachBatch(values, rows, ({ length }, from) => {
    fits &&= kernel.narrow(STRETCH, PICKED, length, into.BYTES_PER_ELEMENT) !== 0;
    if (fits) into.set(viewLike(into, buffer, STRETCH, length), at + from);
  });
  return fits;
}

/** How many of the rows have each code. Slot 0 counts the missing, whose code is -1. */
export function countCodes(codes: Int32Array, rows: Int32Array, levels: number): Int32Array {
  const { kernel, buffer } = pickKernel(TABLE + 4 * (levels + 1));
  const counts = new Int32Array(buffer, TABLE, levels + 1).fill(0);
  forEachBatch(codes, rows, ({ length }) => kernel.countCodes(TABLE, PICKED, length));
  return counts.slice();
}

/** Writes each row's entry in a table, which has the same slots as `countCodes`. */
export function recode<T extends Int8Array | Int16Array>(
  codes: Int32Array,
  rows: Int32Array,
  table: T,
  into: T,
): T {
  const { kernel, buffer } = pickKernel(TABLE + table.byteLength);
  viewLike(table, buffer, TABLE, table.length).set(table);
  forEachBatch(codes, rows, ({ length }, from) => {
    kernel.recode(STRETCH, TABLE, PICKED, length, table.BYTES_PER_ELEMENT);
    into.set(viewLike(table, buffer, STRETCH, length), from);
  });
  return into;
}

/** The same for every code. */
export function recodeAll(codes: Int8Array | Int32Array, table: Int32Array, into: Int32Array): void {
  const { kernel, buffer } = pickKernel(TABLE + table.byteLength);
  new Int32Array(buffer, TABLE).set(table);
  // Shared memory is copied a byte at a time, unless both ends lie alike within a word.
  const address = PICKED + (into.byteOffset % 8);
  for (let from = 0; from < codes.length; from += BATCH_ROWS) {
    const batch = new Int32Array(buffer, address, Math.min(BATCH_ROWS, codes.length - from));
    batch.set(codes.subarray(from, from + batch.length));
    kernel.recode(address, TABLE, address, batch.length, 4);
    into.set(batch, from);
  }
}

/** Parts the rows that have this mark from the others. */
export function divideRows(
  marks: Int8Array,
  rows: Int32Array,
  mark: number,
): { marked: Int32Array; others: Int32Array } {
  const { kernel, buffer } = pickKernel(TABLE);
  const othersAt = STRETCH + 4 * BATCH_ROWS;
  const marked = new Int32Array(rows.length);
  const others = new Int32Array(rows.length);
  let total = 0;
  forEachBatch(marks, rows, ({ length }, from) => {
    const found = kernel.divide(STRETCH, othersAt, ROWS, PICKED, length, mark, 4);
    marked.set(new Int32Array(buffer, STRETCH, found), total);
    others.set(new Int32Array(buffer, othersAt, length - found), from - total);
    total += found;
  });
  return { marked: marked.subarray(0, total), others: others.subarray(0, rows.length - total) };
}

/**
 * Moves the values that have this mark before the others, in place and in order. Each has 4 or 8 bytes.
 * `spare` has room for the others.
 */
export function bringForward(values: Column, marks: Uint8Array, mark: number, spare: ArrayBuffer): void {
  const { kernel, buffer } = pickKernel(TABLE);
  const size = values.BYTES_PER_ELEMENT;
  const othersAt = STRETCH + 16 * BATCH_ROWS;
  let kept = 0;
  for (let from = 0; from < values.length; from += BATCH_ROWS) {
    const count = Math.min(BATCH_ROWS, values.length - from);
    // Shared memory is copied a byte at a time, unless both ends lie alike within a word.
    const markedAt = STRETCH + ((values.byteOffset + kept * size) % 8);
    new Uint8Array(buffer, ROWS).set(marks.subarray(from, from + count));
    viewLike(values, buffer, PICKED, count).set(values.subarray(from, from + count));
    const found = kernel.divide(markedAt, othersAt, PICKED, ROWS, count, mark, size);
    values.set(viewLike(values, buffer, markedAt, found), kept);
    viewLike(values, spare, (from - kept) * size, count - found).set(
      viewLike(values, buffer, othersAt, count - found),
    );
    kept += found;
  }
  values.set(viewLike(values, spare, 0, values.length - kept), kept);
}
