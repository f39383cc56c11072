// Works out what an experiment predicts, from its training rows alone.

import { countLevels, labelsOf } from '../columns/levels.js';
import { LEAST_ROWS } from '../columns/personal.js';
import { sharedArray } from '../columns/selection.js';
import { compareLabels, type Frame, MISSING_LEVEL, numbersOf, type Selection } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import type { Classes } from '../model/model.js';
import { isMissing, isNoAnswer } from '../model/values/numbers.js';
import { LIMITS } from '../spec/limits.js';
import { badSpec, fieldError } from '../support/errors.js';
import { formatCount } from '../support/format.js';
import { suggest } from '../support/suggest.js';
import type { ExperimentColumns } from './columns-of-experiment.js';

type Target = ExperimentColumns['target'];
/** Nearer to half than this, which class is the rarer would depend on the seed. */
const RARE_SHARE = 0.35;
const AFFIRMATIVE = /^(?:1|true|t|yes|y|positive|pos)$/i;
const NEGATIVE = /^(?:0|false|f|no|n|negative|neg|none)$/i;

/** The most that strays may be of the rows: words for missing, and any other word. */
const STRAY_SHARES = { missing: 0.05, other: 0.01 };

/** The "?" or "tbd" among yes and no, which would cost a model its threshold and its AUC. */
export function strayClasses(frame: Frame, rows: Selection, column: string): string[] {
  // "None" is as often a true answer, and stars a rating.
  const meansMissing = (level: string): boolean =>
    !/^(?:none|nil|\*+)$/i.test(level) && (isMissing(level) || isNoAnswer(level));
  const rest = countLevels(labelsOf(frame, column), rows)
    .sort((a, b) => Number(meansMissing(a.level)) - Number(meansMissing(b.level)))
    .slice(2);
  const share = rest.reduce((sum, each) => sum + each.rows, 0) / rows.length;
  const areStrays = rest.every(({ level, rows }) =>
    meansMissing(level) ? share <= STRAY_SHARES.missing : rows < LEAST_ROWS && share <= STRAY_SHARES.other,
  );
  return areStrays ? rest.map(({ level }) => level) : [];
}

/** In label order; with two, the positive class is second. */
export function findClasses(
  frame: Frame,
  rows: Selection,
  target: Target,
  positiveClass: string | number | boolean | undefined,
  field: string,
  strays: string[],
): Classes {
  const counts = countLevels(labelsOf(frame, target.column), rows).filter(
    ({ level }) => level !== MISSING_LEVEL && !strays.includes(level),
  );
  const byFrequency = counts.map(({ level }) => level);
  if (byFrequency.length < 2) {
    throw fieldError(
      'one-class',
      `${field}.target`,
      `"${target.column}" has only one class ("${byFrequency[0]}") in the training rows, so there is nothing to tell apart. Give it more rows, or choose another target.`,
    );
  }
  if (byFrequency.length > LIMITS.classes) {
    const remedy =
      target.kind === 'text'
        ? 'If it holds numbers, "fanfold describe" shows why it was read as text'
        : 'For an amount, use task: regression';
    throw fieldError(
      'too-many-classes',
      `${field}.target`,
      `"${target.column}" has ${formatCount(byFrequency.length)} different values, and classification takes at most ${LIMITS.classes} classes. ${remedy}. Otherwise group the values with derive.`,
    );
  }
  const kind =
    target.kind === 'boolean'
      ? 'boolean'
      : target.kind === 'integer' || target.kind === 'number'
        ? 'number'
        : 'text';
  const labels = byFrequency.toSorted(compareLabels);
  if (labels.length > 2) {
    if (positiveClass === undefined) return { labels, kind };
    throw badSpec(
      `${field}.positiveClass`,
      `needs two classes, and "${target.column}" has ${labels.length}. Remove it, or derive a two-valued target.`,
    );
  }
  const positive =
    positiveClass === undefined
      ? likelyPositive(labels, counts[1].rows < RARE_SHARE * rows.length ? byFrequency[1] : labels[1], kind)
      : findLabel(labels, String(positiveClass), `${field}.positiveClass`);
  return { labels: [labels[0] === positive ? labels[1] : labels[0], positive], kind };
}

function likelyPositive(labels: string[], otherwise: string, kind: Classes['kind']): string {
  if (kind === 'number') return labels[1];
  const negative = labels.findIndex((label) => NEGATIVE.test(label));
  return labels.find((label) => AFFIRMATIVE.test(label)) ?? (negative < 0 ? otherwise : labels[1 - negative]);
}

export function findLabel(labels: string[], stated: string, field: string): string {
  // A column of yes and no may have been read as booleans, so those spellings stand for one another.
  const sameSense = [AFFIRMATIVE, NEGATIVE].find((words) => words.test(stated));
  const found =
    labels.find((label) => label === stated) ??
    labels.find((label) => label.toLowerCase() === stated.toLowerCase()) ??
    labels.find((label) => sameSense?.test(label));
  if (found !== undefined) return found;
  throw badSpec(field, `"${stated}" is not one of the classes. ${suggest(stated, labels)}`);
}

/** The value or class index of each row. NaN where the target is missing, or is a class that training never saw. */
export function targetValues(
  frame: Frame,
  column: string,
  classes: Classes | undefined,
  allocate = (length: number): Float32Array => sharedArray(Float32Array, length),
): Numbers {
  if (!classes) return numbersOf(frame, column);
  const { codes, dictionary } = labelsOf(frame, column);
  const indexOf = new Map(classes.labels.map((label, index) => [label, index]));
  const classOfCode = Float32Array.from(
    [MISSING_LEVEL, ...dictionary],
    (label) => indexOf.get(label) ?? Number.NaN,
  );
  const values = allocate(frame.rows);
  for (let row = 0; row < frame.rows; row++) values[row] = classOfCode[codes[row] + 1];
  return values;
}

export function isConstant(values: Numbers, rows: Selection): boolean {
  return rows.every((row) => values[row] === values[rows[0]]);
}
