export type { MetricParams, Scored } from './metric.js';
export { CLASSIFICATION_METRICS, type MetricName, REGRESSION_METRICS } from './table.js';

/**
 * Regression: rmse, mae, r2, explainedVariance, and the metric that chose the model.
 * Classification: accuracy, logLoss, f1, weightedPrecision, weightedRecall, weightedF1; and with two
 * classes auc, prAuc, hardLabelAuc, and the positive class's precision and recall.
 * A metric that is undefined on these rows is null.
 */
export type Scores = Record<string, number | null>;

export interface Interval {
  low: number;
  high: number;
  /** For example 0.95. */
  level: number;
}

/** Thinned to at most 200 points each. With more than two classes, one class against the rest. */
export interface ClassCurves {
  classIndex: number;
  /** [false positive rate, true positive rate] */
  roc: [number, number][];
  /** [recall, precision] */
  pr: [number, number][];
  calibration: { predicted: number; observed: number; rows: number }[];
}
