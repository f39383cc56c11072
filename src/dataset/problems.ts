import { columnsOfFeatures, type FeatureSet } from '../features/encoders.js';
import { type Frame, rowsWithValue, sharedArray } from '../features/frame.js';
import type { MetricName } from '../metrics/types.js';
import type { Splits } from '../spec/splits.js';
import { fingerprint } from '../support/hash.js';
import type { Problem } from '../training/problem.js';
import { assignFolds } from '../tuning/folds.js';
import { unitKeys } from '../tuning/units.js';
import type { Dataset } from './assemble.js';
import { type Classes, targetValues } from './target.js';

/** What is predicted from what, and how it is judged. With the dataset and the splits, it fixes every score. */
export interface Goal {
  target: string;
  classes?: Classes;
  features: FeatureSet;
  metric: MetricName;
}

const problems = new WeakMap<Dataset, Map<string, Problem>>();

/** Every task of an experiment needs the same targets and folds, so they are worked out once in a process. */
export function problemOf(dataset: Dataset, goal: Goal, splits: Splits, seed: number): Problem {
  const known = problems.get(dataset) ?? new Map<string, Problem>();
  const key = fingerprint([goal, splits, seed]);
  const problem = known.get(key) ?? makeProblem(dataset, goal, splits, seed);
  problems.set(dataset, known.set(key, problem));
  return problem;
}

function makeProblem(
  dataset: Dataset,
  { target: column, classes, features, metric }: Goal,
  splits: Splits,
  seed: number,
): Problem {
  const { frame, units, trainRows, holdoutRows } = dataset;
  const target = targetValues(frame, column, classes);
  const rows = rowsWithValue(target, 0, trainRows);
  const [group] = [splits.holdout, splits.folds].flatMap((split) =>
    'group' in split && split.group ? [split.group] : [],
  );
  let together = units;
  if (group) {
    together = sharedArray(Uint32Array, frame.rows);
    together.set(unitKeys(frame, units, seed, group));
  }
  return {
    frame: withOnly(frame, features),
    units: together,
    train: rows,
    holdout: rowsWithValue(target, trainRows, trainRows + holdoutRows),
    target,
    classes: classes?.labels.length ?? 0,
    features,
    metric,
    folds: assignFolds(splits.folds, { frame, units, rows, strata: classes && target, seed }),
    seed,
  };
}

/** Dictionaries are copied to each thread, so those of unused columns stay behind. */
function withOnly(frame: Frame, features: FeatureSet): Frame {
  const { categorical } = columnsOfFeatures(features);
  return {
    ...frame,
    categories: new Map([...frame.categories].filter(([name]) => categorical.includes(name))),
  };
}
