// Each loss is a module of kernels/trees/losses/ and a line here.
import type { TrainingSet } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import { type Objective, onAmounts, onLogits, onResiduals, withAmount } from './objectives.js';
import type { BoostingParams, LossType } from './params.js';

type Loss = (train: TrainingSet, params: BoostingParams) => Objective;

const pinball = (train: TrainingSet, level: number): Objective => ({
  ...onResiduals(train, 'Quantile'),
  parameter: level,
  gradientScale: 1,
  wide: !!train.weights,
});

const NEWTON: Record<LossType, Loss> = {
  squared: (train) => onResiduals(train, 'Squared', true),
  absolute: (train) => pinball(train, 0.5),
  quantile: (train, { quantile = 0.5 }) => pinball(train, quantile),
  huber: (train, { huberDelta = 1 }) => withAmount(onResiduals(train, 'Huber'), huberDelta),
  poisson: (train, params) => onAmounts(train, 1, params),
  tweedie: (train, params) => onAmounts(train, params.tweediePower ?? 1.5, params),
  logistic: (train) => onLogits(train, train.classes > 2 ? 'Softmax' : 'Logistic'),
};

/** Spark starts from 0, but its first tree has weight 1, so where a residual starts cancels out. */
const SPARK: Partial<Record<LossType, Loss>> = {
  squared: (train) => ({ ...onResiduals(train, 'Squared'), laterFactor: 2 }),
  absolute: (train) => withAmount(onResiduals(train, 'SparkAbsolute'), 1),
  // Spark's probability is the logistic of twice the score.
  logistic: (train) => ({ ...onLogits(train, 'SparkLogistic', [0]), scale: 2, wide: !!train.weights }),
};

const lossTypeOf = ({ lossType }: BoostingParams, classes: number): LossType =>
  lossType ?? (classes === 0 ? 'squared' : 'logistic');

/** The loss that each of these parameters belongs to. */
const OWNERS = { quantile: 'quantile', huberDelta: 'huber', tweediePower: 'tweedie' } as const;

export function refuseLoss(params: BoostingParams, classes: number): string | undefined {
  const lossType = lossTypeOf(params, classes);
  if (params.method === 'spark' && classes > 2) {
    return `method "spark" handles two classes, and the target has ${classes}. Use method "newton".`;
  }
  if ((lossType === 'logistic') !== classes > 0) {
    return `lossType "${lossType}" does not suit this task. Use "${classes > 0 ? 'logistic' : 'squared'}", or leave it out.`;
  }
  if (params.method === 'spark' && !SPARK[lossType])
    return `Spark has no lossType "${lossType}". Use method "newton".`;
  for (const [name, owner] of Object.entries(OWNERS)) {
    if (params[name as keyof typeof OWNERS] !== undefined && params.lossType === undefined) {
      return `${name} has no effect on the loss "${lossType}". Add lossType "${owner}", or leave ${name} out.`;
    }
  }
  return undefined;
}

export function objectiveOf(train: TrainingSet, params: BoostingParams): Objective {
  const lossType = lossTypeOf(params, train.classes);
  if (train.offsets && params.method === 'spark') {
    throw new FanfoldError(
      'cannot-continue',
      'method "spark" cannot continue from earlier trees. Use method "newton".',
    );
  }
  return ((params.method === 'spark' && SPARK[lossType]) || NEWTON[lossType])(train, params);
}
