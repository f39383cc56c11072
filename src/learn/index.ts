import { gradientBoosting } from './gradient-boosting/index.js';
import type { Learner } from './learner.js';
import { linearRegression } from './linear-regression/index.js';
import { linearSgd } from './linear-sgd/index.js';
import { logisticRegression } from './logistic-regression/index.js';
import { mlRandomForest } from './ml-random-forest/index.js';
import { randomForest } from './random-forest/index.js';

/** Every learner, from the simplest kind of model to the most complex: `select: simplest` follows this order. */
const LEARNERS = {
  'linear-regression': linearRegression,
  'linear-sgd': linearSgd,
  'logistic-regression': logisticRegression,
  'random-forest': randomForest,
  'ml-random-forest': mlRandomForest,
  'gradient-boosting': gradientBoosting,
};

export type LearnerName = keyof typeof LEARNERS;

export const LEARNER_NAMES = Object.keys(LEARNERS) as LearnerName[];

/** A learner's own parameter type stays behind its `params` schema. */
export function learnerNamed(name: LearnerName): Learner<object> {
  return LEARNERS[name];
}
