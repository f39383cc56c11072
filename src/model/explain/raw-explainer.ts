import type { FeatureMatrix } from '../matrix.js';

/** The Shapley values of a fitted model's raw outputs. */
export interface RawExplainer {
  /** Each output's mean over the training rows. */
  expected: Float64Array;
  /**
   * Each feature's contribution to each row: `[feature][row]`. It is the sum over the outputs of the feature's
   * Shapley value times the output's slope. `slopes` has one for each output, row after row.
   */
  contributions(matrix: FeatureMatrix, slopes: Float64Array): Float64Array[];
}
