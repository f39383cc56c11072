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
import { sumOver } from '../../support/arrays.js';
import { meanOf } from '../../support/means.js';

/** The rows that a ladder is climbed on, and the text that is encoded. */
const TRIED = { rows: 6_000, characters: 4_000_000 };
const GUESSED_LEVELS = 16;
/** A time becomes itself, and its month, day, weekday and hour. */
const FEATURES_OF_A_TIME = 5;
/** Under a default sweep: what a column's curve or means take as doubles, and the most pairs of codes, twice over. */
const DERIVED = { aColumn: 4, ofPairs: 90 };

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
  const own = GUESSED_LEVELS * interactions.length + FEATURES_OF_A_TIME * time.length;
  return {
    features,
    classes,
    spread: 1,
    metric: classes > 0 ? 'logLoss' : 'rmse',
    isOrdered: false,
    characters: [],
    encodedFor({ encoding }) {
      const columns = encoding ? numeric.length + categorical.length : 0;
      const keyed = Math.min(DERIVED.ofPairs, columns * columns);
      const derived = own + keyed + DERIVED.aColumn * columns;
      const levels = categorical.map(() => GUESSED_LEVELS);
      return { numeric: numeric.length + own + keyed, levels, classes, derived, keyed };
    },
  };
}

/** Noise ends a ladder early, and only a fit can tell how much there is. */
function reachOf(data: ExperimentData, { candidates, folds: [fold] }: Experiment): number {
  const members = candidates.filter(({ ladder }) => ladder === 0);
  if (members.length === 0) return Infinity;
  const train = thin(data.train, TRIED.rows);
  const context = { seed: data.seed, threads: () => 1, warn: () => {} };
  const { scores } = scoreFamily({ ...data, train }, { fold, members, fraction: 1 }, context);
  return stepsOf(members[scores.indexOf(scores[scores.length - 1])].params) / Math.sqrt(train.length);
}

export function sampledProblem(whole: ExperimentData, experiment: Experiment): Problem {
  const characters = (whole.features.text ?? []).map((column) =>
    meanOf(Float64Array.from(readTexts(whole.frame, column, whole.train, ({ length }) => length))),
  );
  const data = {
    ...whole,
    train: thin(whole.train, Math.ceil(TRIED.characters / sumOver(characters, Number))),
  };
  const known = new Map<string, Encoded>();
  const encodedFor = (candidate: Candidate): Encoded => {
    const key = `${candidate.learner} ${candidate.encoding}`;
    if (!known.has(key)) {
      const { encoders, train } = prepareTraining(data, data.train, candidate);
      const derived = encoders.filter(({ kind }) => kind !== 'numeric' && kind !== 'categorical');
      const keyed = derived.filter((own) => 'keys' in own).length;
      known.set(key, { ...sizeOf(train), derived: derived.length, keyed });
    }
    return known.get(key) as Encoded;
  };
  return { ...shapeOf(data), reach: reachOf(data, experiment), characters, encodedFor };
}
