// One experiment's rows, as worker threads receive them, and the steps that every kind of fit shares.

import { gather } from '../../columns/selection.js';
import { KERNELS } from '../../encode/accelerator.js';
import { encode } from '../../encode/encode.js';
import { type FeatureSet, fitEncoders } from '../../encode/fit-encoders.js';
import { learnerNamed } from '../../learn/index.js';
import type { FitContext } from '../../learn/learner.js';
import { thresholdOf } from '../../learn/predict.js';
import type { Encoder } from '../../model/encoders/index.js';
import type { Frame, Selection } from '../../model/frame.js';
import type { Numbers, Predictions, TrainingSet } from '../../model/matrix.js';
import type { Predictor, TrainedModel } from '../../model/model.js';
import { preparePredictor } from '../../model/predict.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import type { Folds } from '../../split/folds.js';
import type { MetricName, Scored } from '../metrics/types.js';

/** Its large arrays are in shared memory, so sending it to a thread copies none of them. */
export interface ExperimentData {
  frame: Frame;
  /** A random key for each row, shared by the rows that belong together: copies, or a group's members. */
  units: Uint32Array;
  /** The rows that have a target, on each side of the split. */
  train: Selection;
  holdout: Selection;
  /** The value or the class index; NaN for a row that this experiment cannot use. */
  target: Numbers;
  /** How many rows each row counts as, in training and in the metrics. Absent when all count once. */
  weights?: Numbers;
  /** 0 for regression. */
  classes: number;
  features: FeatureSet;
  metric: MetricName;
  folds: Folds;
  seed: number;
}

/** Fits the encoders on these rows alone, and encodes them. */
export function prepareTraining(
  data: ExperimentData,
  rows: Selection,
  candidate: Candidate,
): { encoders: Encoder[]; train: TrainingSet } {
  const { frame, features, target, classes } = data;
  const encoders = fitEncoders(
    frame,
    rows,
    features,
    learnerNamed(candidate.learner).maxLevels(fullParams(candidate)),
  );
  return { encoders, train: { ...encode(frame, rows, encoders), target: gather(target, rows), classes } };
}

export function trainModel(
  data: ExperimentData,
  rows: Selection,
  candidate: Candidate,
  context: FitContext,
): TrainedModel {
  const { encoders, train } = prepareTraining(data, rows, candidate);
  return { encoders, fitted: learnerNamed(candidate.learner).fit(train, fullParams(candidate), context) };
}

export function beside(
  { target, classes }: ExperimentData,
  rows: Selection,
  predictions: Predictions,
  threshold?: number,
): Scored {
  return { target: gather(target, rows), predictions, classes, threshold };
}

export function predictRows(
  data: ExperimentData,
  rows: Selection,
  model: Predictor,
  threads?: number,
): Scored {
  return beside(data, rows, preparePredictor(model, KERNELS)(data.frame, rows, threads), model.threshold);
}

/** A model of one candidate. */
export function alone(candidate: Candidate, trained: TrainedModel): Predictor {
  return { members: [{ ...candidate, weight: 1, ...trained }], threshold: thresholdOf(trained.fitted) };
}
