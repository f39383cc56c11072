import { readNumbers } from '../../columns/column.js';
import type { CategoricalFeature, NumberColumn, TrainingSet } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import { SCRATCH, scratchKernel } from './kernel.js';

/**
 * The training rows as a linear model sees them: a column for each number and for each level of a category.
 * The one-hot columns are never built, and a missing number counts as its column's mean.
 */
export interface Design {
  train: TrainingSet;
  /** The number of columns. */
  width: number;
  /** Each feature's first column. */
  starts: number[];
  means: Float64Array;
  /** Each column's sum of squares about its mean: exactly 0 when it is constant. */
  squares: Float64Array;
  numeric: { column: number; values: NumberColumn }[];
  categorical: { column: number; codes: Int16Array; levels: number }[];
}

export function designOf(train: TrainingSet): Design {
  const { rows, features } = train;
  const starts: number[] = [];
  let width = 0;
  for (const feature of features) {
    starts.push(width);
    width += feature.kind === 'numeric' ? 1 : (feature as CategoricalFeature).levels;
  }
  const means = new Float64Array(width);
  const squares = new Float64Array(width);
  const design: Design = { train, width, starts, means, squares, numeric: [], categorical: [] };
  features.forEach((feature, index) => {
    const column = starts[index];
    if (feature.kind === 'numeric') {
      ({ mean: means[column], squares: squares[column] } = moments(
        feature.values,
        rows,
        'A numeric feature',
      ));
      design.numeric.push({ column, values: feature.values });
    } else {
      countCodes((feature as CategoricalFeature).codes, rows, (feature as CategoricalFeature).levels).forEach(
        (count, level) => {
          means[column + level] = count / rows;
          squares[column + level] = (count * (rows - count)) / rows;
        },
      );
      design.categorical.push({
        column,
        codes: (feature as CategoricalFeature).codes,
        levels: (feature as CategoricalFeature).levels,
      });
    }
  });
  return design;
}

function countCodes(codes: Int16Array, rows: number, levels: number): Int32Array {
  const { kernel, buffer } = scratchKernel(levels);
  const batch = new Int16Array(buffer, SCRATCH.values, SCRATCH.rows);
  const counts = new Int32Array(buffer, SCRATCH.table, levels).fill(0);
  for (let from = 0; from < rows; from += batch.length) {
    const to = Math.min(rows, from + batch.length);
    batch.set(codes.subarray(from, to));
    kernel.countCells(SCRATCH.table, SCRATCH.values, to - from);
  }
  return counts.slice();
}

/** Sums distances from the first value, which keeps a constant column exact and a far-off one accurate. */
export function moments(values: NumberColumn, rows: number, name: string): { mean: number; squares: number } {
  const { kernel, buffer } = scratchKernel();
  const batch = new Float64Array(buffer, SCRATCH.values, SCRATCH.rows);
  const sums = new Float64Array(buffer, SCRATCH.totals, 4).fill(0);
  for (let from = 0; from < rows; from += batch.length) {
    const to = Math.min(rows, from + batch.length);
    readNumbers(values, from, to, batch, 0);
    kernel.addMoments(SCRATCH.totals, SCRATCH.values, to - from);
  }
  const [present, origin, total, squares] = sums;
  if (!Number.isFinite(squares)) {
    throw new FanfoldError(
      'values-too-large',
      `${name} has values too large to square (past about 1e150). Rescale it with derive, or filter them out.`,
    );
  }
  const shift = total / Math.max(present, 1);
  return { mean: origin + shift, squares: Math.max(0, squares - total * shift) };
}

/** Each column's standard deviation. */
export function deviationsOf({ train, squares }: Design, kind: 'sample' | 'population'): Float64Array {
  const divisor = kind === 'sample' ? Math.max(train.rows - 1, 1) : train.rows;
  return squares.map((value) => Math.sqrt(value / divisor));
}
