/** Single precision is used only where it holds every value exactly. NaN means missing; none is infinite. */
export type Numbers = Float32Array | Float64Array;

/** The code of a category that training never saw. It never occurs in training rows. */
export const UNSEEN = -1;

/** An array, or some rows of one. src/columns/column.ts reads either in batches. */
export type NumberColumn = Numbers | { source: Numbers; rows: Int32Array };

export function numberAt(column: NumberColumn, row: number): number {
  return 'source' in column ? column.source[column.rows[row]] : column[row];
}

export interface NumericFeature {
  kind: 'numeric';
  values: NumberColumn;
}

/** Code 0 is the most frequent level. "Missing" and "pooled rare levels" are ordinary levels by now. */
export interface CategoricalFeature {
  kind: 'categorical';
  codes: Int16Array;
  levels: number;
}

export type Feature = NumericFeature | CategoricalFeature;

/** Encoded rows, column by column. The arrays may be shared between threads: never write to them. */
export interface FeatureMatrix {
  rows: number;
  features: Feature[];
}

/** What to call a feature, and each level of a categorical one. */
export interface FeatureLabel {
  name: string;
  levels?: string[];
}

export interface TrainingSet extends FeatureMatrix {
  /** The value to predict, or the index of the class. Never missing. With two classes, 1 is the positive one. */
  target: Numbers;
  /** 0 for regression. With more than two, a class may be absent from a fold. */
  classes: number;
}

/**
 * Regression: a value a row. Two classes: the probability of class 1.
 * More: a probability for each class, row after row.
 */
export type Predictions = Float64Array;

export function outputsPerRow(classes: number): number {
  return classes > 2 ? classes : 1;
}
