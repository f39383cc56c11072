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
  /** In training: the prediction may only rise (1) or only fall (-1) as this feature rises. */
  monotone?: 1 | -1;
}

/** Code 0 is the most frequent level. "Missing" and "pooled rare levels" are ordinary levels by now. */
export interface CategoricalFeature {
  kind: 'categorical';
  codes: Int16Array;
  levels: number;
}

/**
 * Many columns that are mostly 0, such as a text's words. Row r has the entries from `starts[r]` up to
 * `starts[r + 1]`, in rising order of column. No value is missing, and linear models do not standardise them.
 */
export interface SparseFeature {
  kind: 'sparse';
  width: number;
  starts: Int32Array;
  columns: Int32Array;
  values: Float64Array;
}

export type Feature = NumericFeature | CategoricalFeature | SparseFeature;

/** Encoded rows, column by column. The arrays may be shared between threads: never write to them. */
export interface FeatureMatrix {
  rows: number;
  features: Feature[];
}

/** What to call a feature, each level of a categorical one, and each column of a sparse one. */
export interface FeatureLabel {
  name: string;
  levels?: string[];
  parts?: string[];
}

/** Trees number a sparse feature's columns as if each were a numeric feature in its place. */
export function splitLabels(features: FeatureLabel[]): FeatureLabel[] {
  return features.flatMap(
    (label) => label.parts?.map((part) => ({ name: `${label.name}: ${part}` })) ?? label,
  );
}

export interface TrainingSet extends FeatureMatrix {
  /** The value to predict, or the index of the class. Never missing. With two classes, 1 is the positive one. */
  target: Numbers;
  /** 0 for regression. With more than two, a class may be absent from a fold. */
  classes: number;
  /** How many rows each row counts as. Each is above 0. Absent when all count once. */
  weights?: Numbers;
  /** For boosting that goes on from an earlier model: its raw outputs, row after row. */
  offsets?: Float64Array;
}

/**
 * Regression: a value a row. Two classes: the probability of class 1.
 * More: a probability for each class, row after row.
 */
export type Predictions = Float64Array;

export function outputsPerRow(classes: number): number {
  return classes > 2 ? classes : 1;
}
