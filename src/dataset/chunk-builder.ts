// Collects the chosen rows of a scan's batches into a chunk's columns.
import type { CategoryVector } from '../data/types.js';
import type { Categories } from '../features/frame.js';
import type { Numbers } from '../features/matrix.js';
import type { Chunk } from './chunk.js';

/** Rows of one batch, in order; a row that was sampled twice is listed twice. */
export interface Picks {
  count: number;
  rows: Int32Array;
  units: Uint32Array;
}

export function resized<T extends Numbers | Int32Array | Uint32Array>(array: T, length: number): T {
  const larger = new (array.constructor as new (length: number) => T)(length);
  larger.set(array);
  return larger;
}

export class ChunkBuilder {
  private rows = 0;
  private units: Uint32Array;
  private numbers: Numbers[];
  private categories: Categories[];

  constructor(numberCount: number, categoryCount: number, expectedRows: number) {
    const capacity = Math.ceil(expectedRows);
    this.units = new Uint32Array(capacity);
    this.numbers = Array.from({ length: numberCount }, () => new Float32Array(capacity));
    this.categories = Array.from({ length: categoryCount }, () => ({
      codes: new Int32Array(capacity),
      dictionary: [],
    }));
  }

  /** `vectors` starts with the numeric columns, then the categorical ones. */
  append(vectors: (Float64Array | CategoryVector)[], picks: Picks): void {
    if (this.rows + picks.count > this.units.length) this.grow(Math.ceil(1.5 * (this.rows + picks.count)));
    this.units.set(picks.units.subarray(0, picks.count), this.rows);
    for (let column = 0; column < this.numbers.length; column++) {
      const source = vectors[column] as Float64Array;
      const values = this.numbers[column];
      if (values instanceof Float32Array && copyIfExact(source, picks, values, this.rows)) continue;
      const wide = values instanceof Float64Array ? values : widened(values, this.rows);
      copyDoubles(source, picks, wide, this.rows);
      this.numbers[column] = wide;
    }
    this.categories.forEach((column, index) => {
      const { codes, dictionary } = vectors[this.numbers.length + index] as CategoryVector;
      for (let i = 0; i < picks.count; i++) column.codes[this.rows + i] = codes[picks.rows[i]];
      column.dictionary = dictionary;
    });
    this.rows += picks.count;
  }

  finish(): Chunk {
    return {
      units: this.units.subarray(0, this.rows),
      numbers: this.numbers.map((values) => values.subarray(0, this.rows)),
      categories: this.categories.map(({ codes, dictionary }) =>
        withUsedLevels(codes.subarray(0, this.rows), dictionary),
      ),
    };
  }

  private grow(capacity: number): void {
    this.units = resized(this.units, capacity);
    this.numbers = this.numbers.map((values) => resized(values, capacity));
    for (const column of this.categories) column.codes = resized(column.codes, capacity);
  }
}

/** Single precision halves the memory, and is kept only while it loses nothing. */
function copyIfExact(
  source: Float64Array,
  { count, rows }: Picks,
  target: Float32Array,
  at: number,
): boolean {
  for (let i = 0; i < count; i++) {
    const value = source[rows[i]];
    if (Math.fround(value) !== value && !Number.isNaN(value)) return false;
    target[at + i] = value;
  }
  return true;
}

function copyDoubles(source: Float64Array, { count, rows }: Picks, target: Float64Array, at: number): void {
  for (let i = 0; i < count; i++) target[at + i] = source[rows[i]];
}

function widened(values: Float32Array, filled: number): Float64Array {
  const wide = new Float64Array(values.length);
  wide.set(values.subarray(0, filled));
  return wide;
}

/** The scan saw every row's text, and a sample needs only its own. */
function withUsedLevels(codes: Int32Array, dictionary: string[]): Categories {
  const recoded = new Int32Array(dictionary.length).fill(-1);
  const used: string[] = [];
  for (let i = 0; i < codes.length; i++) {
    const code = codes[i];
    if (code < 0) continue;
    if (recoded[code] < 0) recoded[code] = used.push(dictionary[code]) - 1;
    codes[i] = recoded[code];
  }
  return { codes, dictionary: used };
}
