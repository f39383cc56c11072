import type { FittedModel } from '../model/fitted.js';
import { applyLink } from '../model/link.js';
import type { FeatureMatrix, Predictions } from '../model/matrix.js';
import { linearPredictor } from './linear/predict.js';
import { treePredictor } from './trees/predict.js';

/** Prepares a model once, to score any number of batches. Threads never change a prediction. */
export function predictor(model: FittedModel): (matrix: FeatureMatrix, threads?: number) => Predictions {
  if (model.form === 'linear') {
    const rawOutputs = linearPredictor(model);
    return (matrix) => applyLink(model.link, rawOutputs(matrix), model.intercepts.length);
  }
  const rawOutputs = treePredictor(model);
  return (matrix, threads) => applyLink(model.link, rawOutputs(matrix, threads), model.base.length);
}

/** With two classes, the probability above which the positive one is predicted. */
export function thresholdOf(model: FittedModel): number | undefined {
  return model.form === 'linear' ? model.threshold : undefined;
}
