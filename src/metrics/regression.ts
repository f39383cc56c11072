import type { Scored, Scores } from './types.js';

export function meanSquaredError({ target, predictions }: Scored): number {
  let total = 0;
  for (let row = 0; row < target.length; row++) {
    const error = predictions[row] - target[row];
    total += error * error;
  }
  return total / target.length;
}

export function meanAbsoluteError({ target, predictions }: Scored): number {
  let total = 0;
  for (let row = 0; row < target.length; row++) total += Math.abs(predictions[row] - target[row]);
  return total / target.length;
}

/** Summed as distances from the first value, so that the mean of a constant label is exactly that label. */
export function meanTarget({ target }: Scored): number {
  let total = 0;
  for (let row = 0; row < target.length; row++) total += target[row] - target[0];
  return target[0] + total / target.length;
}

function meanSquareAround(centre: number, values: Float32Array | Float64Array, rows: number): number {
  let total = 0;
  for (let row = 0; row < rows; row++) total += (values[row] - centre) * (values[row] - centre);
  return total / rows;
}

/** Not finite when the label is constant. */
export function rSquared(scored: Scored): number {
  const { target } = scored;
  return 1 - meanSquaredError(scored) / meanSquareAround(meanTarget(scored), target, target.length);
}

export function regressionScores(scored: Scored): Scores {
  return {
    rmse: Math.sqrt(meanSquaredError(scored)),
    mae: meanAbsoluteError(scored),
    r2: rSquared(scored),
    explainedVariance: meanSquareAround(meanTarget(scored), scored.predictions, scored.target.length),
  };
}
