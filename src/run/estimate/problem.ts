// What an experiment's learners will be given: guessed from the spec, or found by encoding a sample as a fit would.

import { thin } from '../../columns/selection.js';
import { shapeOf } from '../../experiment/candidates.js';
import type { ExperimentColumns } from '../../experiment/columns-of-experiment.js';
import type { Experiment } from '../../experiment/settle.js';
import { type ExperimentData, prepareTraining } from '../../judge/sweep/experiment-data.js';
import { scoreFamily } from '../../judge/sweep/score-family.js';
import type { DataSize } from '../../learn/learner.js';
import { sizeOf } from '../../learn/trees/size.js';
import { readTexts } from '../../model/encoders/text.js';
import type { Candidate } from '../../spec/candidates.js';
import { MOST_CLASSES_INFERRED } from '../../spec/infer.js';
import { LIMITS } from '../../spec/limits.js';
import { stepsOf, type TableShape } from '../../spec/portfolio.js';
import { statedTask } from '../../spec/rules.js';
import type { ExperimentSpec } from '../../spec/schema.js';

const CLIMBED_ROWS = 6_000;
const GUESSED_LEVELS = 16;
/** A time becomes itself, and its month, day, weekday and hour. */
const FEATURES_OF_A_TIME = 5;
/** The most numbers that a category becomes: a mean and a count of itself, and of its share of the pairs. */
const FEATURES_OF_A_CODE = 11;

export interface Encoded extends Omit<DataSize, 'rows'> {
  /** The features that are worked out for each row. A column's own numbers are read where they lie. */
  derived: number;
  /** Those of them that are found by a key. */
  keyed: number;
}

export interface Problem extends Omit<TableShape, 'rows' | 'folds'> {
  /** Where a default booster's ladder ended on the sample, over the root of its rows. Absent in a guess. */
  reach?: number;
  /** Of each text, in a mean row. */
  characters: number[];
  encodedFor(candidate: Candidate): Encoded;
}

/** With as many classes and features as its columns could give. */
export function largestProblem(stated: ExperimentSpec, { target, features }: ExperimentColumns): Problem {
  const { numeric, categorical, interactions, time = [] } = features;
  const most =
    target.kind === 'boolean' ? 2 : target.as === 'category' ? LIMITS.classes : MOST_CLASSES_INFERRED;
  const classes = statedTask(stated) === 'regression' ? 0 : most;
  const derived = GUESSED_LEVELS * interactions.length + FEATURES_OF_A_TIME * time.length;
  return {
    features,
    classes,
    spread: 1,
    metric: classes > 0 ? 'logLoss' : 'rmse',
    isOrdered: false,
    characters: [],
    encodedFor({ encoding }) {
      const keyed = encoding ? FEATURES_OF_A_CODE * categorical.length : 0;
      const levels = categorical.map(() => GUESSED_LEVELS);
      return { numeric: numeric.length + derived + keyed, levels, classes, derived: derived + keyed, keyed };
    },
  };
}

/** Noise ends a ladder early, and only a fit can tell how much there is. */
function reachOf(data: ExperimentData, { candidates, folds: [fold] }: Experiment): number {
  const members = candidates.filter(({ ladder }) => ladder === 0);
  if (members.length === 0) return Infinity;
  const train = thin(data.train, CLIMBED_ROWS);
  const context = { seed: data.seed, threads: () => 1, warn: () => {} };
  const { scores } = scoreFamily({ ...data, train }, { fold, members, fraction: 1 }, context);
  return stepsOf(members[scores.indexOf(scores[scores.length - 1])].params) / Math.sqrt(train.length);
}

export function sampledProblem(data: ExperimentData, experiment: Experiment): Problem {
  const { frame, train, features } = data;
  const known = new Map<string, Encoded>();
  const encode = (candidate: Candidate): Encoded => {
    const { encoders, train: encoded } = prepareTraining(data, train, candidate);
    const derived = encoders.filter(({ kind }) => !['numeric', 'categorical'].includes(kind));
    return {
      ...sizeOf(encoded),
      derived: derived.length,
      keyed: derived.filter((own) => 'keys' in own).length,
    };
  };
  return {
    ...shapeOf(data),
    reach: reachOf(data, experiment),
    characters: (features.text ?? []).map(
      (column) =>
        readTexts(frame, column, train, ({ length }) => length).reduce((a, b) => a + b) / train.length,
    ),
    encodedFor(candidate) {
      const key = `${candidate.learner} ${candidate.encoding}`;
      return known.get(key) ?? (known.set(key, encode(candidate)).get(key) as Encoded);
    },
  };
}
