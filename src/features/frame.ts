import { spreadPlaces } from '../support/row-kernel.js';
import type { Numbers } from './matrix.js';

/** Codes index `dictionary`. -1 is missing. */
export interface Categories {
  codes: Int32Array;
  dictionary: string[];
}

/** Named columns before any encoder is fitted. One name may be held both as numbers and as categories. */
export interface Frame {
  rows: number;
  numbers: Map<string, Numbers>;
  categories: Map<string, Categories>;
}

/** Row numbers of a frame, in ascending order. */
export type Selection = Int32Array;

export function numbersOf(frame: Frame, column: string): Numbers {
  const values = frame.numbers.get(column);
  if (!values) throw new Error(`The frame has no numeric column "${column}"`);
  return values;
}

export function categoriesOf(frame: Frame, column: string): Categories {
  const categories = frame.categories.get(column);
  if (!categories) throw new Error(`The frame has no categorical column "${column}"`);
  return categories;
}

// These loops are small and see one kind of array each, so that a short run does not wait for them to be recompiled.

export function selectRows(start: number, end: number): Selection {
  const rows = new Int32Array(end - start);
  for (let i = 0; i < rows.length; i++) rows[i] = start + i;
  return rows;
}

/** The rows from `start` up to `end` whose value is not missing, in shared memory. */
export function rowsWithValue(values: Numbers, start: number, end: number): Selection {
  const rows = sharedArray(Int32Array, end - start);
  let count = 0;
  for (let row = start; row < end; row++) if (!Number.isNaN(values[row])) rows[count++] = row;
  return rows.subarray(0, count);
}

/** At most `limit` of the rows: a keyed one from each stretch, as a fixed stride could fall in step with the data. */
export function thin(rows: Selection, limit: number): Selection {
  if (rows.length <= limit) return rows;
  return gather(rows, spreadPlaces(limit, rows.length));
}

export function isRun(rows: Selection): boolean {
  return rows.length > 0 && rows[rows.length - 1] - rows[0] === rows.length - 1;
}

/** The selected values. A run of consecutive rows is a view, so a refit copies nothing. */
export function gather<T extends Numbers | Int32Array>(values: T, rows: Selection): T {
  const count = rows.length;
  if (isRun(rows)) return values.subarray(rows[0], rows[0] + count) as T;
  const gathered = new (values.constructor as new (length: number) => T)(count);
  copyRows(values, rows, gathered.buffer);
  return gathered;
}

/** Writes the values of any rows, in any order, to the start of a buffer. */
export function copyRows(
  values: Numbers | Int32Array | Uint32Array,
  rows: Int32Array,
  into: ArrayBufferLike,
): void {
  if (values instanceof Float64Array) copyDoubles(values, rows, new Float64Array(into, 0, rows.length));
  else
    copyWords(
      new Int32Array(values.buffer, values.byteOffset, values.length),
      rows,
      new Int32Array(into, 0, rows.length),
    );
}

function copyWords(words: Int32Array, rows: Int32Array, into: Int32Array): void {
  for (let i = 0; i < rows.length; i++) into[i] = words[rows[i]];
}

function copyDoubles(values: Float64Array, rows: Int32Array, into: Float64Array): void {
  for (let i = 0; i < rows.length; i++) into[i] = values[rows[i]];
}

interface ArrayType<T> {
  new (buffer: SharedArrayBuffer): T;
  BYTES_PER_ELEMENT: number;
}

/** An array that worker threads can read without a copy. */
export function sharedArray<T>(type: ArrayType<T>, length: number): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}

/** Orders text by code unit, so that no locale can change a model. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Orders labels as numbers when both are numbers; numbers come before other text. */
export function compareLabels(a: string, b: string): number {
  const [x, y] = [Number(a), Number(b)];
  if (Number.isFinite(x) !== Number.isFinite(y)) return Number.isFinite(x) ? -1 : 1;
  return x - y || compareText(a, b);
}
