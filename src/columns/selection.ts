import type { Selection } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import { mix } from '../support/random.js';
import { pickValues } from './pick.js';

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

/** `count` rising numbers below `rows`: a keyed one from each of as many equal stretches. */
function spreadPlaces(count: number, rows: number): Int32Array {
  const places = new Int32Array(count);
  for (let i = 0, start = 0; i < count; i++) {
    const end = Math.floor(((i + 1) * rows) / count);
    places[i] = start + (mix(count, i) % (end - start));
    start = end;
  }
  return places;
}

/** At most `limit` of the rows: a keyed one from each stretch, as a fixed stride could fall in step with the data. */
export function thin(rows: Selection, limit: number): Selection {
  if (rows.length <= limit) return rows;
  return gather(rows, spreadPlaces(limit, rows.length));
}

/** What `thin` gives of the rows below `count`. */
export function somePlaces(count: number, limit: number): Selection {
  return count <= limit ? selectRows(0, count) : spreadPlaces(limit, count);
}

export function isRun(rows: Selection): boolean {
  return rows.length > 0 && rows[rows.length - 1] - rows[0] === rows.length - 1;
}

/** The selected values. A run of consecutive rows is a view, so a refit copies nothing. */
export function gather<T extends Numbers | Int32Array>(values: T, rows: Selection): T {
  const count = rows.length;
  if (isRun(rows)) return values.subarray(rows[0], rows[0] + count) as T;
  const gathered = new (values.constructor as new (length: number) => T)(count);
  pickValues(values, rows, gathered);
  return gathered;
}

/** The selected rows of predictions that have `outputs` values a row. */
export function gatherOutputs(values: Float64Array, rows: Selection, outputs: number): Float64Array {
  if (outputs === 1) return gather(values, rows);
  return new Float64Array(rows.length * outputs).map(
    (_, i) => values[rows[Math.floor(i / outputs)] * outputs + (i % outputs)],
  );
}

interface ArrayType<T> {
  new (buffer: SharedArrayBuffer): T;
  BYTES_PER_ELEMENT: number;
}

/** An array that worker threads can read without a copy. */
export function sharedArray<T>(type: ArrayType<T>, length: number): T {
  return new type(new SharedArrayBuffer(length * type.BYTES_PER_ELEMENT));
}
