// Batches of rows in memory: joining several into one, and picking rows out of one.

import type { Categories } from '../model/frame.js';
import { withRoom } from '../support/memory.js';
import type { Chunk } from '../table/chunks/chunk.js';
import type { ColumnBatch } from '../table/scan/types.js';

export type Vector = ColumnBatch['vectors'][number];

/** One dictionary for the levels of many. */
export class Levels {
  readonly dictionary: string[] = [];
  private readonly codes = new Map<string, number>();
  /** Our code for each level of the dictionary that was met last, which may have grown since. */
  private last = { dictionary: [] as string[], codes: [] as number[] };

  codeOf(level: string): number {
    let code = this.codes.get(level);
    if (code === undefined) {
      code = this.dictionary.push(level) - 1;
      this.codes.set(level, code);
    }
    return code;
  }

  recode({ codes, dictionary }: Chunk['categories'][number], rows: number, into: Int32Array, at = 0): void {
    if (this.last.dictionary !== dictionary) this.last = { dictionary, codes: [] };
    const own = this.last.codes;
    while (own.length < dictionary.length) own.push(this.codeOf(dictionary[own.length]));
    for (let row = 0; row < rows; row++) into[at + row] = codes[row] < 0 ? -1 : own[codes[row]];
  }
}

/** Copies batches of the same columns one after another. */
export class Pile {
  rows = 0;
  private readonly columns: { values: Float64Array | Int32Array; levels?: Levels }[] = [];
  private readonly expectedRows: number;

  constructor(expectedRows = 0) {
    this.expectedRows = expectedRows;
  }

  get values(): number {
    return this.rows * this.columns.length;
  }

  add({ rows, vectors }: ColumnBatch): void {
    vectors.forEach((vector, at) => {
      this.columns[at] ??=
        'codes' in vector
          ? { values: new Int32Array(this.expectedRows), levels: new Levels() }
          : { values: new Float64Array(this.expectedRows) };
      const column = this.columns[at];
      column.values = withRoom(column.values, this.rows + rows);
      if ('codes' in vector) column.levels?.recode(vector, rows, column.values as Int32Array, this.rows);
      else column.values.set(vector.subarray(0, rows), this.rows);
    });
    this.rows += rows;
  }

  /** The rows added since the last call. They are valid until the next are added, and levels keep their codes. */
  take(): ColumnBatch {
    const { rows } = this;
    this.rows = 0;
    const vectors = this.columns.map(({ values, levels }) =>
      levels
        ? { codes: (values as Int32Array).subarray(0, rows), dictionary: levels.dictionary }
        : (values as Float64Array).subarray(0, rows),
    );
    return { rows, vectors };
  }
}

/** A row of -1 gives a missing value. */
export function pickNumbers(values: ArrayLike<number>, rows: Int32Array): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = rows[i] < 0 ? Number.NaN : values[rows[i]];
  return picked;
}

/** Holds no more than zeros between calls, so that a few rows of a large dictionary are quick to pick. */
let renumbered = new Int32Array();

/** Changes the codes where they lie, for a dictionary of only their levels. */
function renumber(codes: Int32Array, dictionary: string[]): Categories {
  renumbered = withRoom(renumbered, dictionary.length);
  const used: number[] = [];
  for (let row = 0; row < codes.length; row++) {
    const code = codes[row];
    if (code < 0) continue;
    renumbered[code] ||= used.push(code);
    codes[row] = renumbered[code] - 1;
  }
  for (const code of used) renumbered[code] = 0;
  return { codes, dictionary: used.map((code) => dictionary[code]) };
}

function pickLevels({ codes, dictionary }: Categories, rows: Int32Array): Categories {
  const picked = new Int32Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = rows[i] < 0 ? -1 : codes[rows[i]];
  return renumber(picked, dictionary);
}

function scatter<T extends Float64Array | Int32Array>(values: T, places: Int32Array, into: T): T {
  for (let row = 0; row < places.length; row++) into[places[row]] = values[row];
  return into;
}

/** A batch for each group. One pass moves every row, as picking each group's rows would miss the cache for each. */
export function splitRows(
  { rows, vectors }: ColumnBatch,
  groupOfRow: Int32Array,
  groups: number,
): ColumnBatch[] {
  const ends = new Int32Array(groups + 1);
  for (let row = 0; row < rows; row++) ends[groupOfRow[row] + 1]++;
  for (let group = 0; group < groups; group++) ends[group + 1] += ends[group];
  const places = new Int32Array(rows);
  for (let row = 0; row < rows; row++) places[row] = ends[groupOfRow[row]]++;
  const moved = vectors.map((vector) =>
    'codes' in vector
      ? { ...vector, codes: scatter(vector.codes, places, new Int32Array(rows)) }
      : scatter(vector, places, new Float64Array(rows)),
  );
  return Array.from({ length: groups }, (_, group) => {
    const [start, end] = [ends[group - 1] ?? 0, ends[group]];
    const partOf = (vector: Vector): Vector =>
      'codes' in vector
        ? renumber(vector.codes.subarray(start, end), vector.dictionary)
        : vector.subarray(start, end);
    return { rows: end - start, vectors: moved.map(partOf) };
  });
}

export const pickVector = (vector: Vector, rows: Int32Array): Vector =>
  'codes' in vector ? pickLevels(vector, rows) : pickNumbers(vector, rows);

export const pickRows = ({ vectors }: ColumnBatch, rows: Int32Array): ColumnBatch => ({
  rows: rows.length,
  vectors: vectors.map((vector) => pickVector(vector, rows)),
});
