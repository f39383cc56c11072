// Each kind of column's mean and spread, by the rows' weights.
import { readNumbers } from '../../columns/column.js';
import type { CategoricalFeature, NumberColumn, SparseFeature, TrainingSet } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import { SCRATCH, scratchKernel } from './kernel.js';

type Rows = Pick<TrainingSet, 'rows' | 'weights'>;

interface ColumnMoments {
  means: Float64Array;
  squares: Float64Array;
}

/** A sparse column is summed uncentred, so this share of its squares may be rounding error. */
export const ROUNDING = 1e-10;

/** Sums distances from the first value, which keeps a constant column exact and a far-off one accurate. */
export function moments(
  values: NumberColumn,
  { rows, weights }: Rows,
  name: string,
): { mean: number; squares: number; present: number } {
  const { kernel, buffer } = scratchKernel(SCRATCH.rows);
  const batch = new Float64Array(buffer, SCRATCH.values, SCRATCH.rows);
  const sums = new Float64Array(buffer, SCRATCH.totals, 4).fill(0);
  for (let from = 0; from < rows; from += batch.length) {
    const to = Math.min(rows, from + batch.length);
    readNumbers(values, from, to, batch, 0);
    if (weights) new Float64Array(buffer, SCRATCH.table).set(weights.subarray(from, to));
    kernel.addMoments(SCRATCH.totals, SCRATCH.values, weights ? SCRATCH.table : 0, to - from);
  }
  const [present, origin, total, squares] = sums;
  if (!Number.isFinite(squares)) {
    throw new FanfoldError(
      'values-too-large',
      `${name} has values too large to square (past about 1e150). Rescale it with derive, or filter them out.`,
    );
  }
  const shift = total / (present || 1);
  return { mean: origin + shift, squares: Math.max(0, squares - total * shift), present };
}

export function levelMoments(feature: CategoricalFeature, train: Rows, total: number): ColumnMoments {
  const counts = countCodes(feature, train);
  return {
    means: counts.map((count) => count / total),
    squares: counts.map((count) => (count * (total - count)) / total),
  };
}

function countCodes({ codes, levels }: CategoricalFeature, { rows, weights }: Rows): Float64Array {
  if (weights) {
    const sums = new Float64Array(levels);
    for (let row = 0; row < rows; row++) sums[codes[row]] += weights[row];
    return sums;
  }
  const { kernel, buffer } = scratchKernel(levels);
  const batch = new Int16Array(buffer, SCRATCH.values, SCRATCH.rows);
  const counts = new Int32Array(buffer, SCRATCH.table, levels).fill(0);
  for (let from = 0; from < rows; from += batch.length) {
    const to = Math.min(rows, from + batch.length);
    batch.set(codes.subarray(from, to));
    kernel.countCells(SCRATCH.table, SCRATCH.values, to - from);
  }
  return new Float64Array(counts);
}

export function sparseMoments(
  { width, starts, columns, values }: SparseFeature,
  { rows, weights }: Rows,
  total: number,
): ColumnMoments {
  const sums = new Float64Array(width);
  const rawSquares = new Float64Array(width);
  for (let row = 0; row < rows; row++) {
    const weight = weights ? weights[row] : 1;
    for (let at = starts[row]; at < starts[row + 1]; at++) {
      sums[columns[at]] += weight * values[at];
      rawSquares[columns[at]] += weight * values[at] * values[at];
    }
  }
  const means = sums.map((sum) => sum / total);
  const squares = rawSquares.map((raw, column) => {
    const centred = raw - sums[column] * means[column];
    return centred > raw * ROUNDING ? centred : 0;
  });
  return { means, squares };
}
