// The three ways in which a loss's scores stand for predictions: as residuals, as log amounts, and as logits.
import type { Link } from '../../model/fitted.js';
import type { TrainingSet } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import type { LossModule } from '../trees/kernels.js';
import { meanWeight, measureTarget, writeScaled } from '../trees/target.js';
import type { BoostingParams } from './params.js';

/** In logits. Only a nearly pure leaf of a rare class asks for more, and a longer step would overshoot. */
const MAX_LOGIT_STEP = 5;
/** Before the learning rate. Newton's step for an amount is the ratio less 1, where the right one is its log. */
const MAX_LOG_STEP = 2;
/** Stands in for the row count of a class that the training rows lack. */
const ABSENT_CLASS_ROWS = 1e-3;

export interface Objective {
  module: LossModule;
  parameter: number;
  link: Link;
  /** Before any shift by the kernels' `centreResiduals`. */
  base: number[];
  /** Of the ensemble. */
  scale: number;
  /** A leaf is the kernels' value times this, and a gradient their target times `gradientScale`. */
  leafScale: number;
  gradientScale: number;
  wide: boolean;
  maxStep: number;
  /** The trees after the first fit the kernels' targets times this. */
  laterFactor: number;
  /** Fills in the scores before the first tree, output after output. */
  writeScores(scores: Float64Array): void;
  writeLabels?(labels: Float64Array): void;
}

const PLAIN = { parameter: 0, scale: 1, leafScale: 1, gradientScale: 1, maxStep: Infinity, laterFactor: 1 };

/** Scores start at the offsets; or else at about the median, or at the mean. */
export function onResiduals(train: TrainingSet, module: LossModule, fromMean = false): Objective {
  const { offsets } = train;
  const target = offsets ? offsets.map((offset, row) => train.target[row] - offset) : train.target;
  const measured = measureTarget({ ...train, target }, 'boosting');
  const { scale, wide } = measured;
  const { centre, mean } = offsets ? { centre: 0, mean: 0 } : measured;
  return {
    ...PLAIN,
    module,
    link: 'identity',
    base: [fromMean ? (centre / scale + mean) * scale : centre],
    leafScale: scale,
    gradientScale: scale,
    wide,
    writeScores: (residuals) => writeScaled(target, { ...measured, centre }, fromMean ? mean : 0, residuals),
  };
}

/** An objective whose parameter is in the target's units. */
export function withAmount(objective: Objective, amount: number): Objective {
  return { ...objective, parameter: amount / objective.leafScale };
}

/** The kernels see the target over its mean, so that the penalties mean the same in any unit. */
export function onAmounts(
  train: TrainingSet,
  power: number,
  { lossType, learningRate }: BoostingParams,
): Objective {
  const { target, weights, offsets, rows } = train;
  const totalWeight = rows * meanWeight(train);
  let mean = 0;
  for (let row = 0; row < rows; row++) {
    if (target[row] < 0) {
      throw new FanfoldError(
        'target-unsuited',
        `lossType "${lossType}" needs a target that is never negative, and this one has ${target[row]}. Filter out such rows, or use "squared".`,
      );
    }
    mean += target[row] * ((weights ? weights[row] : 1) / totalWeight);
  }
  if (mean === 0 && offsets) mean = Math.exp(offsets[0]);
  if (mean === 0) {
    throw new FanfoldError(
      'target-unsuited',
      `lossType "${lossType}" needs a target above 0 in some training rows, and it is 0 in all. Use more rows, or "squared".`,
    );
  }
  return {
    ...PLAIN,
    module: 'Tweedie',
    parameter: power,
    link: 'log',
    base: [Math.log(mean)],
    wide: true,
    maxStep: MAX_LOG_STEP * learningRate,
    writeScores: (scores) =>
      offsets ? scores.set(offsets.map((offset) => offset - Math.log(mean))) : scores.fill(0),
    writeLabels(labels) {
      for (let row = 0; row < rows; row++) labels[row] = target[row] / mean;
    },
  };
}

function logPriors(train: TrainingSet): number[] {
  const { target, weights, classes, rows } = train;
  const counts = new Float64Array(classes);
  for (let row = 0; row < rows; row++) counts[target[row]] += weights ? weights[row] : 1;
  const weight = meanWeight(train);
  const logs = Array.from(counts, (count) => Math.log((count / weight || ABSENT_CLASS_ROWS) / rows));
  return classes === 2 ? [logs[1] - logs[0]] : logs;
}

export function onLogits(train: TrainingSet, module: LossModule, base = logPriors(train)): Objective {
  return {
    ...PLAIN,
    module,
    link: base.length > 1 ? 'softmax' : 'logistic',
    base,
    wide: true,
    maxStep: MAX_LOGIT_STEP,
    writeScores(scores) {
      const { rows, offsets } = train;
      for (const [output, start] of base.entries()) {
        for (let row = 0; row < rows; row++)
          scores[output * rows + row] = offsets ? offsets[row * base.length + output] : start;
      }
    },
    writeLabels: (labels) => labels.set(train.target),
  };
}
