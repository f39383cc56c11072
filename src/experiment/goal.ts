// Settles what an experiment predicts and from what, where its spec left that open.

import { rowsWithValue, selectRows } from '../columns/selection.js';
import { columnsOfFeatures, type FeatureSet } from '../encode/fit-encoders.js';
import { caseWarnings } from '../judge/checks/spellings.js';
import type { MetricName } from '../judge/metrics/types.js';
import { categoriesOf, numbersOf, type Selection } from '../model/frame.js';
import type { Task } from '../model/model.js';
import { shown } from '../model/values/cells.js';
import { hasFewValues, identifierEvidence, inferTask } from '../spec/infer.js';
import { metricOfLoss, metricParamsOf } from '../spec/losses.js';
import { statedTask } from '../spec/rules.js';
import type { ExperimentSpec } from '../spec/schema.js';
import type { Dataset } from '../split/dataset.js';
import { badSpec, fieldError } from '../support/errors.js';
import { isAmount, rangeOf } from './amounts.js';
import type { ExperimentColumns } from './columns-of-experiment.js';
import type { Goal } from './data.js';
import { columnFacts, sampleForFacts } from './facts.js';
import { settleFeatures } from './features.js';
import type { Notes } from './notes.js';
import { fittedRowsOf, type Setting } from './setting.js';
import { findClasses, strayClasses, targetValues } from './target.js';
import { refuseDerivedCodes, tidiableColumns, warnOfTidyings } from './tidying.js';
import { settleClassWeights, weightUnit } from './weights.js';

export function settleGoal(setting: Setting, index: number, notes: Notes): Goal {
  const stated = setting.spec.experiments[index];
  const bound = setting.binding.experiments[index];
  const classes = settleClasses(setting, stated, bound, notes);
  const metric = settleMetric(stated, classes?.labels.length ?? 0, notes);
  const { weight, monotone } = bound;
  const { frame, trainRows } = setting.dataset;
  const target = targetValues(frame, bound.target.column, classes);
  const outcomes = { frame, rows: rowsWithValue(target, 0, trainRows), target, isAmount: !classes };
  const { holdout } = setting.binding.splits;
  // The time of a row is known before its outcome, however much of a trend it tells.
  const clock = 'time' in holdout && holdout.time ? [holdout.time] : [];
  const goal: Goal = {
    target: bound.target.column,
    classes,
    metric,
    metricParams: metricParamsOf(stated),
    threshold: typeof stated.threshold === 'number' ? stated.threshold : undefined,
    weight,
    weightUnit: weight === undefined ? undefined : weightUnit(setting.dataset, weight),
    range:
      classes || stated.models ? undefined : rangeOf(target, rowsWithValue(target, 0, fittedRowsOf(setting))),
    classWeight: settleClassWeights(setting.dataset, stated, bound, classes, notes),
    monotone,
    trusted: [...bound.accepted, ...clock, ...(setting.keys ?? [])],
    ...settleFeatures(setting, index, outcomes, notes),
  };
  checkGoal(setting.dataset, stated, goal, notes);
  const used = [goal.target, weight, ...clock, ...Object.values(columnsOfFeatures(goal.features)).flat()];
  const tidyings = setting.dataset.tidyings?.filter(({ column }) => used.includes(column)) ?? [];
  refuseDerivedCodes(setting, used);
  const tableOf = (column: string): string | undefined =>
    setting.binding.relations?.links.find(({ link }) => link.summaries.some(({ name }) => name === column))
      ?.field;
  warnOfTidyings(tidyings, notes, tableOf);
  return { ...goal, tidyings };
}

/** The rules that could not be checked until the task and the classes were known. */
function checkGoal(
  { frame, trainRows, holdoutRows }: Dataset,
  stated: ExperimentSpec,
  { target, classes, metric, monotone }: Goal,
  { field }: Notes,
): void {
  const count = classes?.labels.length ?? 0;
  if (count > 2 && stated.threshold !== undefined)
    throw badSpec(
      `${field}.threshold`,
      `needs two classes, and "${target}" has ${count}. Remove it, or derive a two-valued target.`,
    );
  if (count > 2 && Object.keys(monotone).length > 0)
    throw badSpec(
      `${field}.monotone`,
      `needs an amount or two classes, and "${target}" has ${count} classes. Remove it, or set task: regression.`,
    );
  if (metric !== 'poisson' && metric !== 'tweedie') return;
  const negative = numbersOf(frame, target)
    .subarray(0, trainRows + holdoutRows)
    .find((value) => value < 0);
  if (negative !== undefined)
    throw badSpec(
      `${field}.metric`,
      `${metric} is for amounts of 0 or more, and "${target}" holds ${negative}. Filter such rows out, or use rmse.`,
    );
}

function rowsWithTarget(
  { frame }: Dataset,
  { column, as }: ExperimentColumns['target'],
  end: number,
): Selection {
  if (as === 'number') return rowsWithValue(numbersOf(frame, column), 0, end);
  const { codes } = categoriesOf(frame, column);
  const rows = selectRows(0, end);
  return codes.includes(-1) ? rows.filter((row) => codes[row] >= 0) : rows;
}

function settleClasses(
  setting: Setting,
  stated: ExperimentSpec,
  { target, features }: ExperimentColumns,
  notes: Notes,
): Goal['classes'] {
  const { column } = target;
  const { dataset } = setting;
  // The published model must be able to predict a class that only the newest rows have.
  const rows = rowsWithTarget(dataset, target, fittedRowsOf(setting));
  if (!(rows[0] < dataset.trainRows)) {
    throw fieldError(
      'no-rows',
      `${notes.field}.target`,
      `"${column}" is missing in every training row. Choose another target or source.`,
    );
  }
  const task = statedTask(stated) ?? taskFromRows(setting, rows, target, features);
  const isFree = target.kind === 'text' && tidiableColumns(setting.binding).includes(column);
  const strays = isFree ? strayClasses(dataset.frame, rows, column) : [];
  if (strays.length > 0)
    notes.warn(
      'stray-values',
      `"${column}" has two classes, and a few cells of ${strays.slice(0, 3).map(shown).join(', ')}. Those are read as missing. To keep them, give it the type text in source.types (--type).`,
      column,
    );
  const classes =
    task === 'classification'
      ? findClasses(dataset.frame, rows, target, stated.positiveClass, notes.field, strays)
      : undefined;
  for (const { code, message } of caseWarnings(column, classes?.labels ?? [], 'classes'))
    notes.warn(code, message, column);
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

function taskFromRows(
  { dataset, rowsRead }: Setting,
  rows: Selection,
  { column, kind, as }: ExperimentColumns['target'],
  features: FeatureSet,
): Task {
  const facts = columnFacts(dataset, rows, { name: column, kind }, as, rowsRead);
  if (!hasFewValues(facts)) return inferTask(facts);
  // A row number would lend its order to codes that the file is sorted by.
  const sample = sampleForFacts(dataset);
  const numeric = features.numeric.filter(
    (name) => !identifierEvidence(columnFacts(dataset, sample, { name, kind: 'number' }, 'number', rowsRead)),
  );
  const values = numbersOf(dataset.frame, column);
  return isAmount(dataset.frame, rows, column, values, { ...features, numeric })
    ? 'regression'
    : 'classification';
}

function settleMetric(stated: ExperimentSpec, classes: number, notes: Notes): MetricName {
  const { metric } = stated;
  if (classes > 2 && (metric === 'auc' || metric === 'prAuc')) {
    throw badSpec(
      `${notes.field}.metric`,
      `${metric} needs two classes, and the target has ${classes}. Use logLoss, accuracy or f1.`,
    );
  }
  if (metric) return metric;
  const chosen = classes === 0 ? (metricOfLoss(stated) ?? 'rmse') : classes === 2 ? 'auc' : 'logLoss';
  notes.inferred.push(`Metric: ${chosen}.`);
  return chosen;
}
