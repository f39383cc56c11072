// Divides an experiment's training rows into folds.

import { countLevels } from '../columns/levels.js';
import { gather, sharedArray } from '../columns/selection.js';
import { categoriesOf, compareLabels, type Frame, MISSING_LEVEL, type Selection } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import { LIMITS } from '../spec/limits.js';
import type { Arrangement, Splits } from '../spec/splits.js';
import { fieldError } from '../support/errors.js';
import { counted } from '../support/format.js';
import { dealToFolds } from './dealing.js';
import { timesOf } from './times.js';
import { largestFirst, sortIntoUnits, unitKeys } from './units.js';

export interface Folds {
  count: number;
  /** The fold in which each row is scored, or -1 for none. */
  scoredIn: Int8Array;
  /** For time-ordered folds: each trains only on rows from before its limit. */
  order?: { times: Numbers; trainBefore: number[] };
}

export interface FoldInput {
  frame: Frame;
  units: Uint32Array;
  rows: Selection;
  /** Each row's class, to stratify by. */
  strata?: Numbers;
  seed: number;
}

export function assignFolds(split: Splits['folds'], input: FoldInput): Folds {
  const scoredIn = sharedArray(Int8Array, input.frame.rows).fill(-1);
  if ('column' in split) return { count: byColumn(split.column, input, scoredIn), scoredIn };
  const { count, time, gap } = split;
  if (count === 0) return { count, scoredIn };
  if (time !== undefined)
    return { count, scoredIn, order: byTime(timesOf(input.frame, split), count, gap, input.rows, scoredIn) };
  byUnit(split, input, scoredIn);
  return { count, scoredIn };
}

export function isTrainedOn({ scoredIn, order }: Folds, fold: number, row: number): boolean {
  return scoredIn[row] !== fold && (!order || order.times[row] < order.trainBefore[fold]);
}

export function foldRows(
  folds: Folds,
  rows: Selection,
  fold: number,
): { train: Selection; validation: Selection } {
  const [train, validation] = [new Int32Array(rows.length), new Int32Array(rows.length)];
  let [trained, scored] = [0, 0];
  // Both sides take every row and one keeps it, as folds are too random for a branch.
  for (let i = 0; i < rows.length; i++) {
    train[trained] = validation[scored] = rows[i];
    trained += +isTrainedOn(folds, fold, rows[i]);
    scored += +(folds.scoredIn[rows[i]] === fold);
  }
  return { train: train.subarray(0, trained), validation: validation.subarray(0, scored) };
}

/** A row with no value in the column is always trained on, and never scored. */
function byColumn(column: string, { frame, rows }: FoldInput, scoredIn: Int8Array): number {
  const categories = categoriesOf(frame, column);
  const labels = countLevels(categories, rows)
    .map(({ level }) => level)
    .filter((level) => level !== MISSING_LEVEL)
    .sort(compareLabels);
  if (labels.length < 2 || labels.length > LIMITS.folds) {
    throw fieldError(
      'bad-folds',
      'folds.column',
      `"${column}" has ${counted(labels.length, 'value')} in the training rows, and folds need 2 to ${LIMITS.folds}. To keep its values together instead, use folds: { group: ${column} }.`,
    );
  }
  const foldOfCode = categories.dictionary.map((label) => labels.indexOf(label));
  for (let i = 0; i < rows.length; i++) scoredIn[rows[i]] = foldOfCode[categories.codes[rows[i]]] ?? -1;
  return labels.length;
}

/** The rows are cut into `count + 1` periods, and each but the first is scored by a model of what came before. */
function byTime(
  times: Numbers,
  count: number,
  gap: number,
  rows: Selection,
  scoredIn: Int8Array,
): Folds['order'] {
  const sorted = gather(times, rows).slice().sort();
  const starts = Array.from(
    { length: count },
    (_, fold) => sorted[Math.floor(((fold + 1) * sorted.length) / (count + 1))],
  );
  if (starts[0] - gap <= sorted[0] || new Set(starts).size < count) {
    throw fieldError(
      'bad-folds',
      'folds',
      `the training rows span too few different times for ${count} time-ordered folds. Use fewer folds, a smaller gap or more data.`,
    );
  }
  for (let i = 0; i < rows.length; i++) {
    for (let fold = 0; fold < count && times[rows[i]] >= starts[fold]; fold++) scoredIn[rows[i]] = fold;
  }
  return { times, trainBefore: starts.map((start) => start - gap) };
}

/** Deals the units out in random order, class by class, each to the fold that has the least so far. */
function byUnit(split: { count: number } & Arrangement, input: FoldInput, scoredIn: Int8Array): void {
  const { count, group } = split;
  const { rows, strata } = input;
  const units = sortIntoUnits(unitKeys(input.frame, input.units, input.seed, split), rows);
  const unitCount = units.starts.length - 1;
  if (unitCount < count) {
    const noun = group === undefined ? 'training row' : `"${group}" group`;
    throw fieldError(
      'bad-folds',
      'folds',
      `${count} folds cannot be made from ${counted(unitCount, noun)}. Use fewer folds or more data.`,
    );
  }
  const { order, starts } = group === undefined ? units : largestFirst(units);
  const dealt = new Int16Array(rows.length);
  // A group may hold several classes, so groups are balanced by size alone.
  if (strata && group === undefined) for (let i = 0; i < order.length; i++) dealt[i] = strata[rows[order[i]]];
  dealToFolds(starts, dealt, LIMITS.classes, count);
  for (let i = 0; i < order.length; i++) scoredIn[rows[order[i]]] = dealt[i];
}
