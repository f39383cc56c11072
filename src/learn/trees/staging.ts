// The kernels cannot see JavaScript's arrays, so rows are copied in as doubles, a batch at a time.

import { readNumbers } from '../../columns/column.js';
import type { CategoricalFeature, NumericFeature } from '../../model/matrix.js';

const BATCH_VALUES = 1 << 18;
const ROW_MULTIPLE = 1024;

export function rowsPerBatch(valuesPerRow: number): number {
  return ROW_MULTIPLE * Math.ceil(BATCH_VALUES / Math.max(8, valuesPerRow) / ROW_MULTIPLE);
}

export type DenseFeature = NumericFeature | CategoricalFeature;

/** Copies rows `from` to `to - 1` into `staged`, starting at `at`. */
export function stageFeature(
  feature: DenseFeature,
  from: number,
  to: number,
  staged: Float64Array,
  at: number,
): void {
  if (feature.kind === 'numeric') readNumbers(feature.values, from, to, staged, at);
  else staged.set(feature.codes.subarray(from, to), at);
}
