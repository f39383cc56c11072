// Solvers work in scaled coordinates. This maps them to weights on the centred columns, and to a model.

import type { LinearModel, LinearTerm } from '../../model/fitted.js';
import { FanfoldError } from '../../support/errors.js';
import { columnCount, type Design, deviationsOf } from './design.js';
import type { Loss } from './pass.js';

export interface Coordinates {
  design: Design;
  /** weight = coordinate * factor, for each column and then the intercept. A factor of 0 leaves it out. */
  factors: Float64Array;
  /** Whether the intercept's coordinate is the margin at the columns' means, or the margin at zero. */
  centred: boolean;
  dropLast: boolean;
}

export function coordinatesOf(
  design: Design,
  factorOf: (column: number) => number,
  options: { fitIntercept: boolean; dropLast: boolean; centred: boolean },
): Coordinates {
  const { fitIntercept, dropLast, centred } = options;
  const factors = new Float64Array(design.width + 1);
  for (let column = 0; column < design.width; column++) factors[column] = factorOf(column);
  factors[design.width] = +fitIntercept;
  if (dropLast) for (const { column, levels } of design.categorical) factors[column + levels - 1] = 0;
  return { design, factors, centred, dropLast };
}

/** Restates a loss of weights on the centred columns as a loss of these coordinates. */
export function lossIn({ design, factors, centred }: Coordinates, loss: Loss): Loss {
  const { width, means } = design;
  let weights: Float64Array | undefined;
  return (point, gradient) => {
    weights ??= new Float64Array(point.length);
    for (let start = 0; start < point.length; start += width + 1) {
      for (let i = 0; i <= width; i++) weights[start + i] = point[start + i] * factors[i];
      if (!centred) for (let i = 0; i < width; i++) weights[start + width] += weights[start + i] * means[i];
    }
    const value = loss(weights, gradient);
    for (let start = 0; start < point.length; start += width + 1) {
      if (!centred) for (let i = 0; i < width; i++) gradient[start + i] += gradient[start + width] * means[i];
      for (let i = 0; i <= width; i++) gradient[start + i] *= factors[i];
    }
    return value;
  };
}

/** Folds imputation, centring and scaling into weights in the features' own units. */
export function modelAt(
  coordinates: Coordinates,
  point: Float64Array,
  link: LinearModel['link'],
): LinearModel {
  const { design, factors, centred, dropLast } = coordinates;
  const { width, means, starts, train } = design;
  const outputs = Array.from({ length: point.length / (width + 1) }, (_, output) => output);
  // Adding zero turns -0, which JSON cannot hold, into 0.
  const weight = (output: number, column: number): number =>
    point[output * (width + 1) + column] * factors[column] + 0;
  const weightsOf = (column: number): number[] => outputs.map((output) => weight(output, column));

  const intercepts = weightsOf(width);
  for (const output of outputs) {
    let atMeans = 0;
    for (let column = 0; column < width; column++) atMeans += weight(output, column) * means[column];
    if (centred) intercepts[output] -= atMeans;
    if (!Number.isFinite(atMeans + intercepts[output])) {
      throw new FanfoldError(
        'overflow',
        'The weights overflowed. Rescale the features or the target with derive.',
      );
    }
  }
  const deviations = deviationsOf(design, 'sample');
  const terms = train.features.map((feature, index): LinearTerm => {
    const column = starts[index];
    if (feature.kind === 'numeric') {
      return { kind: 'numeric', fill: means[column], scale: deviations[column], weights: weightsOf(column) };
    }
    const own = Array.from(means.subarray(column, column + columnCount(feature)));
    if (feature.kind === 'sparse') {
      const weights = outputs.map((output) => own.map((_, part) => weight(output, column + part)));
      return { kind: 'sparse', weights, means: own };
    }
    const weights = own.map((_, level) => weightsOf(column + level));
    return { kind: 'categorical', weights, droppedLast: dropLast, means: own };
  });
  return { form: 'linear', link, intercepts, terms };
}
