import { distances, meanDistances, meanOf } from '../../support/row-kernel.js';
import type { Scored, Scores } from './types.js';

export function meanSquaredError({ target, predictions }: Scored): number {
  return meanDistances(predictions, target).squared;
}

export function meanAbsoluteError({ target, predictions }: Scored): number {
  return meanDistances(predictions, target).absolute;
}

/** What each prediction falls short by. */
export function residualsOf({ target, predictions }: Scored): Float64Array {
  return distances(target, predictions, 'signed');
}

/** Not finite when the label is constant. */
export function rSquared(scored: Scored): number {
  return 1 - meanSquaredError(scored) / meanDistances(scored.target, meanOf(scored.target)).squared;
}

export function regressionScores(scored: Scored): Scores {
  return {
    rmse: Math.sqrt(meanSquaredError(scored)),
    mae: meanAbsoluteError(scored),
    r2: rSquared(scored),
    explainedVariance: meanDistances(scored.predictions, meanOf(scored.target)).squared,
  };
}
