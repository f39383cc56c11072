import type { FeatureMatrix, Predictions } from '../features/matrix.js';
import type { FittedModel } from './fitted.js';
import { linearPredictor } from './linear/predict.js';
import { applyLink } from './link.js';
import { treePredictor } from './trees/predict.js';

/** Prepares a model once, to score any number of batches. */
export function predictor(model: FittedModel): (matrix: FeatureMatrix) => Predictions {
  const rawOutputs = model.form === 'linear' ? linearPredictor(model) : treePredictor(model);
  const outputs = model.form === 'linear' ? model.intercepts.length : model.base.length;
  return (matrix) => applyLink(model.link, rawOutputs(matrix), outputs);
}

/** With two classes, the probability above which the positive one is predicted. */
export function thresholdOf(model: FittedModel): number | undefined {
  return model.form === 'linear' ? model.threshold : undefined;
}
