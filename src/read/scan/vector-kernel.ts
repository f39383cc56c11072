// Calls into kernels/vectors, which does the work that a vector needs for each row.
import { FIRST_ADDRESS, kernelOnDemand } from '../../support/kernels.js';

interface Kernel {
  hasInfinity(values: number, rows: number): number;
  findDistinct(
    distinct: number,
    places: number,
    values: number,
    size: number,
    rows: number,
    validity: number,
    firstBit: number,
    slots: number,
    bits: number,
  ): number;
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
const SLOT_BITS = 12;

const VALUES = FIRST_ADDRESS;
const DISTINCT = VALUES + 16 * MOST_ROWS;
const PLACES = DISTINCT + 16 * MOST_ROWS;
const SLOTS = PLACES + 4 * MOST_ROWS;
const VALIDITY = SLOTS + (2 << SLOT_BITS);
const TABLE = VALIDITY + MOST_ROWS / 8;

const vectorKernel = kernelOnDemand<Kernel>('vectors');

function loaded({ bytes, start, rows }: Span, size: number): ReturnType<typeof vectorKernel> {
  if (start + rows > MOST_ROWS) throw new Error(`DuckDB gave a vector of more than ${MOST_ROWS} rows.`);
  const instance = vectorKernel(TABLE + 4 * (MOST_ROWS + 1));
  new Uint8Array(instance.buffer).set(bytes.subarray(size * start, size * (start + rows)), VALUES);
  return instance;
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
  const { start, rows, validity } = span;
  const { kernel, buffer } = loaded(span, size);
  const bits = new Uint8Array(buffer, VALIDITY, MOST_ROWS / 8);
  if (validity) bits.set(validity);
  else bits.fill(0xff);
  const count = kernel.findDistinct(DISTINCT, PLACES, VALUES, size, rows, VALIDITY, start, SLOTS, SLOT_BITS);
  const table = new Int32Array(buffer, TABLE, 1 + count);
  table[0] = MISSING;
  encode(new Int32Array(buffer, DISTINCT, (count * size) / 4), table.subarray(1));
  kernel.lookUp(PLACES, TABLE, rows);
  into.set(new Int32Array(buffer, PLACES, rows));
}
