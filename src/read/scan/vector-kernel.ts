// Calls into kernels/vectors, which does the work that a vector needs for each row.
import { FIRST_ADDRESS, kernelOnDemand } from '../../support/kernels.js';

interface Kernel {
  hasInfinity(values: number, rows: number): number;
  findDistinct(distinct: number, places: number, values: number, size: number, rows: number): number;
  lookUp(places: number, table: number, rows: number): void;
}

/** Some rows of one vector. */
export interface Span {
  /** A copy of the vector's memory, up to the last of these rows. */
  bytes: Uint8Array;
  start: number;
  rows: number;
  /** A bit for each row of the whole vector, set unless it is null. Null itself when no row is. */
  validity: Uint8Array | null;
}

export const MISSING = -1;

/** DuckDB's vectors have 2,048 rows, of up to 16 bytes. */
const MOST_ROWS = 2048;

const VALUES = FIRST_ADDRESS;
const DISTINCT = VALUES + 16 * MOST_ROWS;
const PLACES = DISTINCT + 16 * MOST_ROWS;
const TABLE = PLACES + 4 * MOST_ROWS;

const vectorKernel = kernelOnDemand<Kernel>('vectors');

function loaded({ bytes, start, rows }: Span, size: number): ReturnType<typeof vectorKernel> {
  if (start + rows > MOST_ROWS) throw new Error(`DuckDB gave a vector of more than ${MOST_ROWS} rows.`);
  const instance = vectorKernel(TABLE + 4 * (MOST_ROWS + 1));
  new Uint8Array(instance.buffer).set(bytes.subarray(size * start, size * (start + rows)), VALUES);
  return instance;
}

export function markNulls(
  { validity, start, rows }: Span,
  values: Float64Array | Int32Array,
  mark: number,
): void {
  for (let row = 0; validity && row < rows; row++) {
    // Eight rows with no null are passed at once.
    if (validity[(start + row) >> 3] === 0xff) row += 7 - ((start + row) & 7);
    else if ((validity[(start + row) >> 3] & (1 << ((start + row) & 7))) === 0) values[row] = mark;
  }
}

/** The span holds doubles. */
export function hasInfinity(span: Span): boolean {
  return loaded(span, 8).kernel.hasInfinity(VALUES, span.rows) !== 0;
}

/**
 * Writes a code for each of the span's values of `size` bytes, and `MISSING` for a null.
 * `encode` sees each different value once, in the order in which they come, and writes their codes.
 */
export function codeRows(
  span: Span,
  size: 8 | 16,
  encode: (words: Int32Array, codes: Int32Array) => void,
  into: Int32Array,
): void {
  const { rows } = span;
  const { kernel, buffer } = loaded(span, size);
  const places = new Int32Array(buffer, PLACES, rows).fill(1);
  markNulls(span, places, 0);
  const count = kernel.findDistinct(DISTINCT, PLACES, VALUES, size, rows);
  const table = new Int32Array(buffer, TABLE, 1 + count);
  table[0] = MISSING;
  encode(new Int32Array(buffer, DISTINCT, (count * size) / 4), table.subarray(1));
  kernel.lookUp(PLACES, TABLE, rows);
  into.set(places);
}
