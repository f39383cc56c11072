// Settles all that a spec left open about an experiment, from its training rows, and checks that it can be trained.
import {
  columnsOfFeatures,
  countLevels,
  type FeatureSet,
  MAX_COMBINATIONS,
  withoutColumns,
} from '../features/encoders.js';
import { categoriesOf, type Frame, numbersOf, type Selection, selectRows } from '../features/frame.js';
import { learnerNamed } from '../learners/index.js';
import type { ProblemSize, Task } from '../learners/learner.js';
import type { MetricName } from '../metrics/types.js';
import { type Candidate, fullParams, listCandidates } from '../spec/candidates.js';
import { defaultModels, inferRole, inferTask, isIdentifier } from '../spec/infer.js';
import { statedTask } from '../spec/rules.js';
import type { ExperimentSpec, Spec } from '../spec/schema.js';
import { fieldError } from '../support/errors.js';
import { counted, formatCount } from '../support/format.js';
import type { Warning } from '../support/warning.js';
import { holdoutRows, type Problem, trainingRows } from '../training/problem.js';
import { foldRows } from '../tuning/folds.js';
import { planRounds, type Round } from '../tuning/halving.js';
import type { Dataset } from './assemble.js';
import type { BoundExperiment } from './bind-experiment.js';
import type { Binding } from './binding.js';
import { columnFacts, sampleForFacts } from './facts.js';
import { type Goal, problemOf } from './problems.js';
import { findClasses, isConstant } from './target.js';

/** Plain data, stored with the run's plan. */
export interface Experiment {
  name: string;
  task: Task;
  goal: Goal;
  inferred: string[];
  rows: { train: number; holdout: number };
  /** `error` is set on those that their learner refuses. */
  candidates: (Candidate & { error?: string })[];
  foldCount: number;
  /** The folds that can be trained. */
  folds: number[];
  rounds: Round[];
}

interface Setting {
  spec: Spec;
  binding: Binding;
  dataset: Dataset;
  rowsRead: number;
}

/** Collects what the user should be told while an experiment is settled. */
class Notes {
  readonly inferred: string[] = [];
  readonly warnings: Warning[] = [];
  readonly field: string;
  private readonly experiment: string;

  constructor(experiment: string, index: number) {
    this.experiment = experiment;
    this.field = `experiments[${index}]`;
  }

  warn(code: string, message: string, column?: string): void {
    this.warnings.push({ code, message, experiment: this.experiment, column });
  }
}

export function settleExperiment(
  setting: Setting,
  index: number,
): { experiment: Experiment; warnings: Warning[] } {
  const { spec, binding, dataset } = setting;
  const stated = spec.experiments[index];
  const bound = binding.experiments[index];
  const notes = new Notes(stated.name, index);

  const { task, classes } = settleTarget(setting, stated, bound.target, notes);
  const metric = settleMetric(stated, classes?.labels.length ?? 0, notes);
  const goal: Goal = {
    target: bound.target.column,
    classes,
    metric,
    features: settleFeatures(setting, bound, notes),
  };
  const problem = problemOf(dataset, goal, binding.splits, spec.seed);
  const train = trainingRows(problem);
  const rows = { train: train.length, holdout: holdoutRows(problem).length };
  if (!classes && isConstant(problem.target, train)) {
    throw fieldError(
      'constant-target',
      `${notes.field}.target`,
      `"${goal.target}" is constant: it is ${problem.target[train[0]]} in every training row, so there is nothing to learn. Widen the window, filter or sample, or choose another target.`,
    );
  }
  const unused = dataset.trainRows + dataset.holdoutRows - rows.train - rows.holdout;
  if (unused > 0) {
    const why = classes ? 'is missing, or is a class that no training row has' : 'is missing';
    notes.warn(
      'unusable-target',
      `Left out ${counted(unused, 'row')} where "${goal.target}" ${why}.`,
      goal.target,
    );
  }

  const folds = trainableFolds(problem, train, notes);
  const models = stated.models ?? defaultModels(task, folds.length > 0);
  if (!stated.models)
    notes.inferred.push(`Models: a default sweep of ${models.map(({ learner }) => learner).join(', ')}.`);
  const size = problemSize(problem, train);
  const candidates = listCandidates(models, stated.search, spec.seed).map((candidate) => ({
    ...candidate,
    error: refusal(candidate, task, size),
  }));
  if (candidates.every(({ error }) => error))
    throw fieldError('no-candidate', `${notes.field}.models`, candidates[0].error as string);
  const rounds = planRounds(stated.search, candidates.length, rows.train * (1 - 1 / problem.folds.count));
  return {
    experiment: {
      name: stated.name,
      task,
      goal,
      inferred: notes.inferred,
      rows,
      candidates,
      foldCount: problem.folds.count,
      folds,
      rounds,
    },
    warnings: notes.warnings,
  };
}

function hasValue(frame: Frame, column: string, as: 'number' | 'category'): (row: number) => boolean {
  if (as === 'category') {
    const { codes } = categoriesOf(frame, column);
    return (row) => codes[row] >= 0;
  }
  const values = numbersOf(frame, column);
  return (row) => !Number.isNaN(values[row]);
}

function settleTarget(
  { dataset, rowsRead }: Setting,
  stated: ExperimentSpec,
  target: BoundExperiment['target'],
  notes: Notes,
): Pick<Experiment, 'task'> & Pick<Goal, 'classes'> {
  const { column, kind, as } = target;
  const rows = selectRows(0, dataset.trainRows, hasValue(dataset.frame, column, as));
  if (rows.length === 0) {
    throw fieldError(
      'no-rows',
      `${notes.field}.target`,
      `"${column}" is missing in every training row. Choose another target or source.`,
    );
  }
  const inferredTask = (): Task => {
    const facts = columnFacts(dataset, rows, { name: column, kind }, as, rowsRead);
    return inferTask(facts, facts.whole);
  };
  const task = statedTask(stated) ?? inferredTask();
  const classes =
    task === 'classification'
      ? findClasses(dataset.frame, rows, target, stated.positiveClass, notes.field)
      : undefined;
  if (!stated.task) {
    notes.inferred.push(
      classes
        ? `Task: classification, as "${column}" has ${classes.labels.length} values.`
        : `Task: regression of "${column}".`,
    );
  }
  if (classes?.labels.length === 2 && stated.positiveClass === undefined && classes.kind === 'text') {
    notes.inferred.push(`Positive class: "${classes.labels[1]}".`);
  }
  return { task, classes };
}

function settleMetric({ metric }: ExperimentSpec, classes: number, notes: Notes): MetricName {
  if (classes > 2 && (metric === 'auc' || metric === 'prAuc')) {
    throw fieldError(
      'bad-spec',
      `${notes.field}.metric`,
      `${metric} needs two classes, and the target has ${classes}. Use logLoss, accuracy or f1.`,
    );
  }
  if (metric) return metric;
  const chosen = classes === 0 ? 'rmse' : classes === 2 ? 'auc' : 'logLoss';
  notes.inferred.push(`Metric: ${chosen}.`);
  return chosen;
}

function settleFeatures(
  { spec, binding, dataset, rowsRead }: Setting,
  bound: BoundExperiment,
  notes: Notes,
): FeatureSet {
  const sample = sampleForFacts(dataset);
  const allRows = selectRows(0, dataset.trainRows);
  const { numeric, categorical } = columnsOfFeatures(bound.features);
  const leftOut = [...bound.leftOut];
  for (const column of binding.columns.filter(
    ({ name }) => numeric.includes(name) || categorical.includes(name),
  )) {
    const { name } = column;
    const as = numeric.includes(name) ? 'number' : 'category';
    const sampled = columnFacts(dataset, sample, column, as, rowsRead);
    // A sparse column may be empty in the sample alone.
    const facts = sampled.present > 0 ? sampled : columnFacts(dataset, allRows, column, as, rowsRead);
    const role = inferRole(facts);
    if (bound.unnamed.includes(name)) {
      if (role.role === 'unused') leftOut.push({ column: name, why: role.why });
    } else if (facts.present === 0) {
      notes.warn(
        'empty-column',
        `"${name}" is missing in every training row, so the model cannot use it.`,
        name,
      );
    } else if (spec.checks && isIdentifier(facts)) {
      notes.warn(
        'identifier',
        `"${name}" looks like an identifier: nearly every row has its own value. A model can only memorise it, so remove it from the features.`,
        name,
      );
    }
  }
  const features = withoutColumns(
    bound.features,
    leftOut.map(({ column }) => column),
  );
  const reasons = leftOut.map(({ column, why }) => `${column} (${why})`).join(', ');
  if (Object.values(features).every((list) => list.length === 0)) {
    throw fieldError(
      'no-features',
      notes.field,
      `has no feature to learn from. ${reasons && `Left out: ${reasons}. `}List some under numeric or categorical.`,
    );
  }
  if (bound.unnamed.length > 0) {
    for (const role of ['numeric', 'categorical'] as const) {
      if (features[role].length > 0) notes.inferred.push(`Features, ${role}: ${features[role].join(', ')}.`);
    }
  }
  if (reasons) notes.inferred.push(`Left out: ${reasons}.`);
  return features;
}

function trainableFolds(problem: Problem, train: Selection, notes: Notes): number[] {
  const { folds, target, classes, metric } = problem;
  const sameness = classes > 0 ? 'only one class' : 'a constant target';
  const trainable: number[] = [];
  let scorable = 0;
  for (let fold = 0; fold < folds.count; fold++) {
    const rows = foldRows(folds, train, fold);
    if (isConstant(target, rows.train)) {
      notes.warn(
        'undefined-metric',
        `Fold ${fold + 1} has ${sameness} to train on, so its scores are null and the means leave it out.`,
      );
      continue;
    }
    trainable.push(fold);
    if (['auc', 'prAuc', 'r2'].includes(metric) && isConstant(target, rows.validation)) {
      notes.warn(
        'undefined-metric',
        `Fold ${fold + 1} has ${sameness} to score, so its ${metric} is null and the means leave it out.`,
      );
    } else {
      scorable++;
    }
  }
  if (folds.count === 0 || scorable > 0) return trainable;
  throw fieldError(
    'bad-folds',
    'folds',
    `every fold of the ${formatCount(train.length)} training rows has ${sameness} to train on or to score, so ${metric} is undefined. Use fewer or other folds, or more data.`,
  );
}

function problemSize({ frame, features, classes }: Problem, rows: Selection): ProblemSize {
  const levelCount = (column: string): number => countLevels(categoriesOf(frame, column), rows).length;
  const crossed = features.interactions.map(({ categorical }) =>
    Math.min(
      MAX_COMBINATIONS,
      categorical.reduce((product, column) => product * levelCount(column), 1),
    ),
  );
  const numeric = crossed.reduce((sum, columns) => sum + columns, features.numeric.length);
  return { rows: rows.length, numeric, levels: features.categorical.map(levelCount), classes };
}

function refusal(candidate: Candidate, task: Task, size: ProblemSize): string | undefined {
  const learner = learnerNamed(candidate.learner);
  if (!learner.tasks.includes(task))
    return `${candidate.learner} cannot do ${task}. Set the experiment's task, or choose another learner.`;
  const params = fullParams(candidate);
  return learner.refuse?.(params, {
    ...size,
    levels: size.levels.map((levels) => Math.min(levels, learner.maxLevels(params))),
  });
}
