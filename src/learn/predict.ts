import type { FittedModel } from '../model/fitted.js';
import { applyLink } from '../model/link.js';
import type { FeatureMatrix, Predictions } from '../model/matrix.js';
import { outputsOfFitted, type RawOutputs } from '../model/predict.js';
import { linearPredictor } from './linear/predict.js';
import { treePredictor } from './trees/predict.js';
/** The kernels' way to a model's raw outputs. It gives the same bits as the model's plain code. */
export function quickOutputs(fitted: FittedModel): RawOutputs {
  if (fitted.form === 'trees') return treePredictor(fitted);
  const outputs = linearPredictor(fitted);
  return (matrix) => outputs(matrix);
}

/** Prepares a model once, to score any number of batches. Threads never change a prediction. */
export function predictor(fitted: FittedModel): (matrix: FeatureMatrix, threads?: number) => Predictions {
  const raw = quickOutputs(fitted);
  return (matrix, threads) => applyLink(fitted.link, raw(matrix, threads), outputsOfFitted(fitted));
}

/** With two classes, the probability above which the learner itself predicts the positive one. */
export function thresholdOf(fitted: FittedModel): number | undefined {
  return fitted.form === 'linear' ? fitted.threshold : undefined;
}
