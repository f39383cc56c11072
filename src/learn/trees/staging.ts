// The kernels cannot see JavaScript's arrays, so rows are copied in as doubles, a batch at a time.

import { readNumbers } from '../../columns/column.js';
import type { CategoricalFeature, Feature } from '../../model/matrix.js';

const BATCH_VALUES = 1 << 18;
const ROW_MULTIPLE = 1024;

export function rowsPerBatch(valuesPerRow: number): number {
  return ROW_MULTIPLE * Math.ceil(BATCH_VALUES / Math.max(8, valuesPerRow) / ROW_MULTIPLE);
}

/** Copies rows `from` to `to - 1`, feature after feature, `stride` values apart. */
export function stageRows(
  features: Feature[],
  from: number,
  to: number,
  staged: Float64Array,
  stride: number,
): void {
  features.forEach((feature, index) => {
    if (feature.kind === 'numeric') readNumbers(feature.values, from, to, staged, index * stride);
    else staged.set((feature as CategoricalFeature).codes.subarray(from, to), index * stride);
  });
}
