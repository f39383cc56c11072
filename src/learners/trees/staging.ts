// The kernels cannot see JavaScript's arrays, so rows are copied in as doubles, a batch at a time.
import type { Feature } from '../../features/matrix.js';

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
    const values = feature.kind === 'numeric' ? feature.values : feature.codes;
    staged.set(values.length === to - from ? values : values.subarray(from, to), index * stride);
  });
}
