// Joins the chunks into one table in shared memory, with the training rows first.

import { pickValues } from '../columns/pick.js';
import { sharedArray } from '../columns/selection.js';
import { findTidyings, type Tidying, tidy } from '../columns/tidying.js';
import { Levels } from '../features/batches.js';
import type { Frame } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import type { Splits } from '../spec/splits.js';
import { freeNow } from '../support/memory.js';
import type { Chunk, ChunkSummary } from '../table/chunks/chunk.js';
import { type Extraction, numberCount } from '../table/chunks/extraction.js';
import { GAP, HOLDOUT, splitHoldout, TRAIN } from './holdout.js';

/** Rows are in source order within each part: training, then holdout, then any gap between them. */
export interface Dataset {
  frame: Frame;
  /** Each row's random key. Copies of one source row share it. */
  units: Uint32Array;
  trainRows: number;
  holdoutRows: number;
  /** What was mended in its columns. */
  tidyings?: Tidying[];
}

/** `chunks` yields one chunk for each summary, in order, so that only a few are in memory at a time. */
export async function assembleDataset(
  extraction: Extraction,
  holdout: Splits['holdout'],
  summaries: ChunkSummary[],
  chunks: AsyncIterable<Chunk>,
  tidiable: string[],
): Promise<Dataset> {
  const rows = summaries.reduce((sum, summary) => sum + summary.rows, 0);
  const units = sharedArray(Uint32Array, rows);
  const numbers = Array.from(
    { length: numberCount(extraction) },
    (_, column): Numbers =>
      summaries.some(({ wide }) => wide[column])
        ? sharedArray(Float64Array, rows)
        : sharedArray(Float32Array, rows),
  );
  const categories = extraction.categories.map(() => ({
    codes: sharedArray(Int32Array, rows),
    levels: new Levels(),
  }));
  let at = 0;
  for await (const chunk of chunks) {
    units.set(chunk.units, at);
    for (const [column, values] of chunk.numbers.entries()) numbers[column].set(values, at);
    for (const [column, { codes, levels }] of categories.entries())
      levels.recode(chunk.categories[column], chunk.units.length, codes, at);
    at += chunk.units.length;
  }
  const merged = categories.map(({ codes, levels: { dictionary } }) => ({ codes, dictionary }));
  const frame: Frame = {
    rows,
    numbers: new Map(extraction.numbers.map((name, column) => [name, numbers[column]])),
    categories: new Map(extraction.categories.map((name, column) => [name, merged[column]])),
  };
  // Before the split, or a year of 9999 would be the latest.
  const tidyings = findTidyings(frame, tidiable);
  tidy(frame, tidyings);

  const sides =
    'where' in holdout
      ? new Uint8Array(numbers[numbers.length - 1])
      : splitHoldout(frame, units, holdout, extraction.seed);
  const columns = [units, ...frame.numbers.values(), ...categories.map(({ codes }) => codes)];
  const trainRows = putFirst(columns, sides, TRAIN);
  // Only a split by time leaves a gap.
  const holdoutRows = sides.includes(GAP)
    ? putFirst(
        columns.map((column) => column.subarray(trainRows)),
        sides.filter((side) => side !== TRAIN),
        HOLDOUT,
      )
    : rows - trainRows;
  return { frame, units, trainRows, holdoutRows, tidyings };
}

/** Puts the rows of one side before the others, and returns their number. The table is never held twice. */
function putFirst(columns: (Numbers | Int32Array | Uint32Array)[], sides: Uint8Array, side: number): number {
  let count = 0;
  for (let row = 0; row < sides.length; row++) count += +(sides[row] === side);
  if (count === sides.length) return count;
  const order = new Int32Array(sides.length);
  for (let row = 0, first = 0, other = count; row < sides.length; row++)
    order[sides[row] === side ? first++ : other++] = row;
  const spare = new ArrayBuffer(Float64Array.BYTES_PER_ELEMENT * sides.length);
  for (const column of columns) {
    const ordered = new (column.constructor as Float64ArrayConstructor)(spare, 0, sides.length);
    pickValues(column, order, ordered);
    column.set(ordered);
  }
  freeNow([spare, order.buffer]);
  return count;
}
