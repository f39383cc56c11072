// One experiment's rows, as worker threads receive them, and the steps that every kind of fit shares.
import { type Encoder, encode, type FeatureSet, fitEncoders } from '../features/encoders.js';
import { type Frame, gather, type Selection } from '../features/frame.js';
import type { Numbers, Predictions, TrainingSet } from '../features/matrix.js';
import type { FittedModel } from '../learners/fitted.js';
import { learnerNamed } from '../learners/index.js';
import type { FitContext } from '../learners/learner.js';
import { predictor, thresholdOf } from '../learners/predict.js';
import type { MetricName, Scored } from '../metrics/types.js';
import { type Candidate, fullParams } from '../spec/candidates.js';
import type { Folds } from '../tuning/folds.js';

/** Its large arrays are in shared memory, so sending it to a thread copies none of them. */
export interface Problem {
  frame: Frame;
  /** A random key for each row, shared by the rows that belong together: copies, or a group's members. */
  units: Uint32Array;
  /** The rows that have a target, on each side of the split. */
  train: Selection;
  holdout: Selection;
  /** The value or the class index; NaN for a row that this experiment cannot use. */
  target: Numbers;
  /** 0 for regression. */
  classes: number;
  features: FeatureSet;
  metric: MetricName;
  folds: Folds;
  seed: number;
}

export interface TrainedModel {
  encoders: Encoder[];
  fitted: FittedModel;
}

/** Fits the encoders on these rows alone, and encodes them. */
export function prepareTraining(
  problem: Problem,
  rows: Selection,
  candidate: Candidate,
): { encoders: Encoder[]; train: TrainingSet } {
  const { frame, features, target, classes } = problem;
  const encoders = fitEncoders(
    frame,
    rows,
    features,
    learnerNamed(candidate.learner).maxLevels(fullParams(candidate)),
  );
  return { encoders, train: { ...encode(frame, rows, encoders), target: gather(target, rows), classes } };
}

export function trainModel(
  problem: Problem,
  rows: Selection,
  candidate: Candidate,
  context: FitContext,
): TrainedModel {
  const { encoders, train } = prepareTraining(problem, rows, candidate);
  return { encoders, fitted: learnerNamed(candidate.learner).fit(train, fullParams(candidate), context) };
}

export function beside(
  { target, classes }: Problem,
  rows: Selection,
  predictions: Predictions,
  threshold?: number,
): Scored {
  return { target: gather(target, rows), predictions, classes, threshold };
}

export function predictRows(
  problem: Problem,
  rows: Selection,
  { encoders, fitted }: TrainedModel,
  threads?: number,
): Scored {
  return beside(
    problem,
    rows,
    predictor(fitted)(encode(problem.frame, rows, encoders), threads),
    thresholdOf(fitted),
  );
}
