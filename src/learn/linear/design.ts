import type {
  CategoricalFeature,
  Feature,
  NumericFeature,
  SparseFeature,
  TrainingSet,
} from '../../model/matrix.js';
import { levelMoments, moments, sparseMoments } from './moments.js';

/** A feature, and the first of its columns. */
type Placed<F> = F & { column: number };

/**
 * The training rows as a linear model sees them: a column for each number, each level of a category and each column
 * of a sparse feature. The zeros are never built, and a missing number counts as its column's mean.
 */
export interface Design {
  train: TrainingSet;
  /** The number of rows, by weight. */
  total: number;
  /** The weight of one observation: 1, unless the mean weight is less, as when weights are shares. */
  observation: number;
  /** The number of columns. */
  width: number;
  /** Each feature's first column. */
  starts: number[];
  means: Float64Array;
  /** Each column's sum of squares about its mean: exactly 0 when it is constant. */
  squares: Float64Array;
  numeric: Placed<NumericFeature>[];
  categorical: Placed<CategoricalFeature>[];
  sparse: Placed<SparseFeature>[];
}

export function columnCount(feature: Feature): number {
  if (feature.kind === 'numeric') return 1;
  return feature.kind === 'sparse' ? feature.width : feature.levels;
}

export function designOf(train: TrainingSet): Design {
  const { rows, features, weights } = train;
  const starts: number[] = [];
  let width = 0;
  for (const feature of features) {
    starts.push(width);
    width += columnCount(feature);
  }
  let total = weights ? 0 : rows;
  for (const weight of weights ?? []) total += weight;
  const means = new Float64Array(width);
  const squares = new Float64Array(width);
  const placed = features.map((feature, index) => ({ ...feature, column: starts[index] }));
  for (const feature of placed) {
    const { column } = feature;
    if (feature.kind === 'numeric') {
      ({ mean: means[column], squares: squares[column] } = moments(
        feature.values,
        train,
        'A numeric feature',
      ));
    } else {
      const own =
        feature.kind === 'sparse'
          ? sparseMoments(feature, train, total)
          : levelMoments(feature, train, total);
      means.set(own.means, column);
      squares.set(own.squares, column);
    }
  }
  return {
    train,
    total,
    observation: Math.min(1, total / rows),
    width,
    starts,
    means,
    squares,
    numeric: placed.filter((feature) => feature.kind === 'numeric'),
    categorical: placed.filter((feature) => feature.kind === 'categorical'),
    sparse: placed.filter((feature) => feature.kind === 'sparse'),
  };
}

export type Deviation = 'sample' | 'population';

export function deviationOf({ total, observation }: Design, squares: number, kind: Deviation): number {
  return Math.sqrt(squares / (kind === 'sample' ? total - observation || total : total));
}

/** Each column's standard deviation. */
export function deviationsOf(design: Design, kind: Deviation): Float64Array {
  return design.squares.map((squares) => deviationOf(design, squares, kind));
}

/** 1 for each column that is scaled by its deviation when standardising. A sparse feature's never are. */
export function standardisedColumns(
  design: Design,
  kinds: { numbers: boolean; categories: boolean },
): Uint8Array {
  const flags = new Uint8Array(design.width);
  for (const { column } of design.numeric) flags[column] = +kinds.numbers;
  for (const { column, levels } of design.categorical) flags.fill(+kinds.categories, column, column + levels);
  return flags;
}

/** The sign that each column's weight, and then the intercept, must keep: 0 where it is free. */
export function signsOf({ width, numeric }: Design): Float64Array {
  const signs = new Float64Array(width + 1);
  for (const { column, monotone } of numeric) signs[column] = monotone ?? 0;
  return signs;
}
