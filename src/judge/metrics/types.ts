export const REGRESSION_METRICS = ['rmse', 'mae', 'r2'] as const;
export const CLASSIFICATION_METRICS = ['auc', 'prAuc', 'f1', 'accuracy', 'logLoss'] as const;

/** The metrics that can choose a model. With more than two classes, `f1` is weighted and the areas do not apply. */
export type MetricName = (typeof REGRESSION_METRICS)[number] | (typeof CLASSIFICATION_METRICS)[number];

/**
 * Regression: rmse, mae, r2, explainedVariance.
 * Classification: accuracy, logLoss, f1, weightedPrecision, weightedRecall, weightedF1; and with two
 * classes auc, prAuc, hardLabelAuc, and the positive class's precision and recall.
 * A metric that is undefined on these rows is null.
 */
export type Scores = Record<string, number | null>;

/** Predictions beside the truth. */
export interface Scored {
  /** The true value, or the index of the true class. */
  target: Float32Array | Float64Array;
  predictions: Float64Array;
  /** 0 for regression. */
  classes: number;
  /** With two classes, the positive one is predicted above this probability. Default 0.5. */
  threshold?: number;
}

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
