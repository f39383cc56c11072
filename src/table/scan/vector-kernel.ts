// Calls into kernels/vectors, which does the work that a vector needs for each row.

import { duckdbBindings } from '../../source/duckdb/library.js';
import { FIRST_ADDRESS, kernelOnDemand } from '../../support/kernels.js';

interface Kernel {
  hasInfinity(values: number, rows: number): number;
  findDistinct(distinct: number, places: number, values: number, size: number, rows: number): number;
  takeStretch(
    values: number,
    places: number,
    first: number,
    rows: number,
    stretch: number,
    copy: number,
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
/** A DuckDB string is four words: its length, then either up to this many bytes, or a prefix and a pointer. */
const INLINE_BYTES = 12;

/** DuckDB's vectors have 2,048 rows, of up to 16 bytes. */
const MOST_ROWS = 2048;
/** A vector with more long text than this is coded in parts, as the kernel's memory never shrinks. */
const TEXT_BYTES = 4 * 2 ** 20;

const VALUES = FIRST_ADDRESS;
const DISTINCT = VALUES + 16 * MOST_ROWS;
const PLACES = DISTINCT + 16 * MOST_ROWS;
const STRETCH = PLACES + 4 * MOST_ROWS;
const TABLE = STRETCH + 16;
const TEXTS = TABLE + 4 * (MOST_ROWS + 1);

const vectorKernel = kernelOnDemand<Kernel>('vectors');

function loaded({ bytes, start, rows }: Span, size: number): ReturnType<typeof vectorKernel> {
  if (start + rows > MOST_ROWS) throw new Error(`DuckDB gave a vector of more than ${MOST_ROWS} rows.`);
  const instance = vectorKernel(TEXTS);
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
 * Copies long strings into the kernel's memory, which may grow, and returns the number of rows that it had room for.
 * Fetching takes a microsecond, and DuckDB mostly gives each row a pointer of its own, so neighbours go together.
 */
function fetchLongTexts(rows: number): number {
  let row = 0;
  for (let copy = TEXTS; row < rows && copy < TEXTS + TEXT_BYTES; ) {
    const { kernel, buffer } = vectorKernel(copy);
    row = kernel.takeStretch(VALUES, PLACES, row, rows, STRETCH, copy);
    const [length] = new Float64Array(buffer, STRETCH + 8, 1);
    if (length === 0) break;
    const bytes = duckdbBindings().get_data_from_pointer(buffer, STRETCH, length);
    new Uint8Array(vectorKernel(copy + length).buffer, copy).set(bytes);
    copy += length;
  }
  return row;
}

/** Gives the string that starts at one of the words that `codeRows` shows. */
export function textReader(words: Int32Array): (at: number) => string {
  const { buffer, byteOffset } = words;
  const memory = Buffer.from(buffer);
  return (at) => {
    const start = words[at] > INLINE_BYTES ? words[at + 2] >>> 0 : byteOffset + 4 * (at + 1);
    return memory.toString('utf8', start, start + words[at]);
  };
}

/**
 * Writes a code for each of the span's values, and `MISSING` for a null. They are numbers of 8 bytes, or strings of 16.
 * `encode` sees each different value of a part once, in the order in which they come, and writes their codes.
 */
export function codeRows(
  span: Span,
  size: 8 | 16,
  encode: (words: Int32Array, codes: Int32Array) => void,
  into: Int32Array,
): void {
  markNulls(span, new Int32Array(loaded(span, size).buffer, PLACES, span.rows).fill(1), 0);
  const rows = size === 16 ? fetchLongTexts(span.rows) : span.rows;
  const { kernel, buffer } = vectorKernel(TEXTS);
  const count = kernel.findDistinct(DISTINCT, PLACES, VALUES, size, rows);
  const table = new Int32Array(buffer, TABLE, 1 + count);
  table[0] = MISSING;
  encode(new Int32Array(buffer, DISTINCT, (count * size) / 4), table.subarray(1));
  kernel.lookUp(PLACES, TABLE, rows);
  into.set(new Int32Array(buffer, PLACES, rows));
  if (rows < span.rows)
    codeRows(
      { ...span, start: span.start + rows, rows: span.rows - rows },
      size,
      encode,
      into.subarray(rows),
    );
}
