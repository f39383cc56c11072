// What each method minimises for each task, and where it starts.

import type { Link } from '../../model/fitted.js';
import { outputsPerRow, type TrainingSet } from '../../model/matrix.js';
import { measureTarget, writeScaled } from '../trees/target.js';
import type { BoostingParams } from './params.js';

/** The values of `Loss` in kernels/trees/booster.ts. */
const LOSS = { squared: 0, logistic: 1, softmax: 2, sparkLogistic: 3 };

/** In logits. Only a nearly pure leaf of a rare class asks for more, and a longer step would overshoot. */
const MAX_LOGIT_STEP = 5;
/** Stands in for the row count of a class that the training rows lack. */
const ABSENT_CLASS_ROWS = 1e-3;

export interface Objective {
  loss: number;
  link: Link;
  base: number[];
  /** Of the ensemble. */
  scale: number;
  /** A leaf is the kernels' value times this. */
  leafScale: number;
  wide: boolean;
  maxStep: number;
  /** The tree of an iteration fits the kernels' targets times this. */
  targetFactor(iteration: number): number;
  /** Fills in the scores before the first tree, output after output. */
  writeScores(scores: Float64Array): void;
}

function squaredError({ target }: TrainingSet, isSpark: boolean): Objective {
  const measured = measureTarget(target, 'boosting');
  const { centre, scale, mean, wide } = measured;
  return {
    loss: LOSS.squared,
    link: 'identity',
    // Spark starts from 0, but its first tree has weight 1, so where it starts cancels out.
    base: [isSpark ? centre : (centre / scale + mean) * scale],
    scale: 1,
    leafScale: scale,
    wide,
    maxStep: Infinity,
    targetFactor: (iteration) => (isSpark && iteration > 0 ? 2 : 1),
    writeScores: (residuals) => writeScaled(target, measured, isSpark ? 0 : mean, residuals),
  };
}

function logPriors({ target, classes }: TrainingSet): number[] {
  const counts = new Float64Array(classes);
  for (let row = 0; row < target.length; row++) counts[target[row]]++;
  const logs = Array.from(counts, (count) => Math.log((count || ABSENT_CLASS_ROWS) / target.length));
  return classes === 2 ? [logs[1] - logs[0]] : logs;
}

function logLoss(train: TrainingSet, isSpark: boolean): Objective {
  const isSoftmax = outputsPerRow(train.classes) > 1;
  const base = isSpark ? [0] : logPriors(train);
  return {
    loss: isSpark ? LOSS.sparkLogistic : isSoftmax ? LOSS.softmax : LOSS.logistic,
    link: isSoftmax ? 'softmax' : 'logistic',
    base,
    // Spark's probability is the logistic of twice the score.
    scale: isSpark ? 2 : 1,
    leafScale: 1,
    wide: !isSpark,
    maxStep: MAX_LOGIT_STEP,
    targetFactor: () => 1,
    writeScores(scores) {
      for (const [output, start] of base.entries())
        scores.fill(start, output * train.rows, (output + 1) * train.rows);
    },
  };
}

export function objectiveOf(train: TrainingSet, { method }: BoostingParams): Objective {
  return (train.classes === 0 ? squaredError : logLoss)(train, method === 'spark');
}
