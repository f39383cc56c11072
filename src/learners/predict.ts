import type { FeatureMatrix, Predictions } from '../features/matrix.js';
import type { FittedModel } from './fitted.js';
import { linearPredictor } from './linear/predict.js';
import { applyLink } from './link.js';
import { treePredictor } from './trees/predict.js';

/** Prepares a model once, to score any number of batches. Threads never change a prediction. */
export function predictor(model: FittedModel): (matrix: FeatureMatrix, threads?: number) => Predictions {
  const rawOutputs: (matrix: FeatureMatrix, threads?: number) => Float64Array =
    model.form === 'linear' ? linearPredictor(model) : treePredictor(model);
  const outputs = model.form === 'linear' ? model.intercepts.length : model.base.length;
  return (matrix, threads) => applyLink(model.link, rawOutputs(matrix, threads), outputs);
}

/** With two classes, the probability above which the positive one is predicted. */
export function thresholdOf(model: FittedModel): number | undefined {
  return model.form === 'linear' ? model.threshold : undefined;
}
