// Settles what an experiment predicts and from what, where its spec left that open. Only training rows have a say.

import { rowsWithValue, selectRows } from '../../columns/selection.js';
import { columnsOfFeatures, type FeatureSet, withoutColumns } from '../../encode/fit-encoders.js';
import type { MetricName } from '../../judge/metrics/types.js';
import { categoriesOf, numbersOf, type Selection } from '../../model/frame.js';
import { identifierEvidence, inferRoles, inferTask } from '../../spec/infer.js';
import { statedTask } from '../../spec/rules.js';
import type { ExperimentSpec, Spec } from '../../spec/schema.js';
import type { Dataset } from '../../split/dataset.js';
import { fieldError } from '../../support/errors.js';
import type { Binding } from './binding.js';
import type { ExperimentColumns } from './columns-of-experiment.js';
import type { Goal } from './data.js';
import { columnFacts, sampleForFacts } from './facts.js';
import type { Notes } from './notes.js';
import { findClasses } from './target.js';

export interface Setting {
  spec: Spec;
  binding: Binding;
  dataset: Dataset;
  rowsRead: number;
}

export function settleGoal(setting: Setting, index: number, notes: Notes): Goal {
  const stated = setting.spec.experiments[index];
  const bound = setting.binding.experiments[index];
  const classes = settleClasses(setting, stated, bound.target, notes);
  const metric = settleMetric(stated, classes?.labels.length ?? 0, notes);
  return { target: bound.target.column, classes, metric, features: settleFeatures(setting, bound, notes) };
}

function rowsWithTarget(
  { frame, trainRows }: Dataset,
  { column, as }: ExperimentColumns['target'],
): Selection {
  if (as === 'number') return rowsWithValue(numbersOf(frame, column), 0, trainRows);
  const { codes } = categoriesOf(frame, column);
  const rows = selectRows(0, trainRows);
  return codes.includes(-1) ? rows.filter((row) => codes[row] >= 0) : rows;
}

function settleClasses(
  { dataset, rowsRead }: Setting,
  stated: ExperimentSpec,
  target: ExperimentColumns['target'],
  notes: Notes,
): Goal['classes'] {
  const { column, kind, as } = target;
  const rows = rowsWithTarget(dataset, target);
  if (rows.length === 0) {
    throw fieldError(
      'no-rows',
      `${notes.field}.target`,
      `"${column}" is missing in every training row. Choose another target or source.`,
    );
  }
  const task =
    statedTask(stated) ?? inferTask(columnFacts(dataset, rows, { name: column, kind }, as, rowsRead));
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
  return classes;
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
  bound: ExperimentColumns,
  notes: Notes,
): FeatureSet {
  const sample = sampleForFacts(dataset);
  const { numeric, categorical } = columnsOfFeatures(bound.features);
  const leftOut = [...bound.leftOut];
  const allFacts = binding.columns
    .filter(({ name }) => numeric.includes(name) || categorical.includes(name))
    .map((column) => {
      const as = numeric.includes(column.name) ? 'number' : 'category';
      const sampled = columnFacts(dataset, sample, column, as, rowsRead);
      // A sparse column may be empty or constant in the sample alone.
      return sampled.distinct > 1
        ? sampled
        : columnFacts(dataset, selectRows(0, dataset.trainRows), column, as, rowsRead);
    });
  for (const [index, role] of inferRoles(allFacts).entries()) {
    const facts = allFacts[index];
    const { name } = facts;
    if (bound.unnamed.includes(name)) {
      if (role.role === 'unused') leftOut.push({ column: name, why: role.why });
      else if (facts.distinct === 1 && facts.present === dataset.trainRows)
        leftOut.push({ column: name, why: 'constant' });
    } else if (facts.present === 0) {
      // Left in, it would be demanded of every file that the model scores.
      leftOut.push({ column: name, why: 'empty' });
      notes.warn(
        'empty-column',
        `"${name}" is missing in every training row, so the model leaves it out.`,
        name,
      );
    } else if (spec.checks && identifierEvidence(facts) && role.role === 'unused') {
      notes.warn(
        'identifier',
        `"${name}" looks like an identifier: few rows share a value. A model can only memorise it, so remove it from the features.`,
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
