// Finds features that nearly decide the target on their own.
import {
  assignBins,
  type Bins,
  binCount,
  categoricalBins,
  firstAtLeast,
  numericBins,
} from '../features/distribution.js';
import { columnsOfFeatures, withoutColumns } from '../features/encoders.js';
import { gather, type Selection, thin } from '../features/frame.js';
import { type Numbers, outputsPerRow } from '../features/matrix.js';
import type { FitContext } from '../learners/learner.js';
import { score } from '../metrics/index.js';
import type { MetricName } from '../metrics/types.js';
import type { Candidate } from '../spec/candidates.js';
import { FanfoldError } from '../support/errors.js';
import { formatScore } from '../support/format.js';
import { streamKey, uniform } from '../support/random.js';
import type { Warning } from '../support/warning.js';
import { baselineScore } from '../training/baseline.js';
import { beside, type Problem, predictRows, trainModel } from '../training/problem.js';

const SCAN_ROWS = 15_000;
const LEAST_ROWS = 40;
const NAMED_LEVELS = 1_000;
/** The model without the leak is trained on at most this many rows, to keep the check cheap. */
const REFIT_ROWS = 100_000;

/** A feature is a suspect at this strength: an AUC of 0.94 for classes, or an R² of 0.95 for amounts. */
const CLASS_STRENGTH = 0.88;
const AMOUNT_STRENGTH = 0.95;
/** A weaker feature is a suspect too when one of its values settles the class of a large share of the rows. */
const SETTLING = { strength: 0.7, share: 0.15, leastRows: 200, purity: 0.998 };

interface Halves {
  fit: Selection;
  test: Selection;
}

export function findLeaks(problem: Problem, candidate: Candidate, context: FitContext): Warning[] {
  const { frame, metric, units, seed } = problem;
  const { train } = problem;
  if (train.length < LEAST_ROWS) return [];
  const key = streamKey(seed, 'leakage');
  const divide = (rows: Selection): Halves => ({
    fit: rows.filter((row) => uniform(key, units[row]) < 2 / 3),
    test: rows.filter((row) => uniform(key, units[row]) >= 2 / 3),
  });
  const halves = divide(thin(train, SCAN_ROWS));
  if (halves.fit.length === 0 || halves.test.length === 0) return [];

  const { numeric, categorical } = columnsOfFeatures(problem.features);
  const binTotal = Math.round(Math.min(128, Math.max(8, 1.5 * Math.sqrt(halves.fit.length))));
  const isSuspect = suspectTest(problem, halves);
  const leaks = [
    ...numeric.map((column) => numericBins(frame, halves.fit, column, binTotal)),
    ...categorical.map((column) => categoricalBins(frame, halves.fit, column, NAMED_LEVELS)),
  ].filter(isSuspect);
  if (leaks.length === 0) return [];

  const { holdout } = problem;
  const final =
    holdout.length > 0
      ? { fit: thin(train, REFIT_ROWS), test: thin(holdout, REFIT_ROWS) }
      : divide(thin(train, REFIT_ROWS));
  const columns = leaks.map(({ column }) => column);
  const without = scoreWithout(problem, columns, final, candidate, context);
  return leaks.map((bins) => {
    const alone = score(metric, beside(problem, final.test, predictFromBins(problem, bins, final)));
    return leakWarning(bins.column, columns, metric, alone, without);
  });
}

function leakWarning(
  column: string,
  all: string[],
  metric: MetricName,
  alone: number | null,
  without: number | null,
): Warning {
  const others = all
    .filter((other) => other !== column)
    .map((other) => ` and "${other}"`)
    .join('');
  const refitted = without === null ? '' : ` Without it${others}, the model scores ${formatScore(without)}.`;
  return {
    code: 'leakage',
    column,
    message: `"${column}" alone nearly decides the target (${metric} ${formatScore(alone)}).${refitted} If it is not known before the outcome is, remove it from the features.`,
    details: { metric, alone, without },
  };
}

function scoreWithout(
  problem: Problem,
  columns: string[],
  { fit, test }: Halves,
  candidate: Candidate,
  context: FitContext,
): number | null {
  const rest = { ...problem, features: withoutColumns(problem.features, columns) };
  if (Object.values(rest.features).every((list) => list.length === 0))
    return baselineScore(problem, fit, test);
  try {
    return score(
      problem.metric,
      predictRows(rest, test, trainModel(rest, fit, candidate, { ...context, warn: () => {} })),
    );
  } catch (error) {
    if (error instanceof FanfoldError) return null;
    throw error;
  }
}

/** Each bin's mean target or class shares in the `fit` rows. This follows any shape, and missing values have a bin. */
function predictFromBins(
  { frame, target, classes }: Problem,
  bins: Bins,
  { fit, test }: Halves,
): Float64Array {
  const outputs = outputsPerRow(classes);
  const overall = binCount(bins);
  const sums = new Float64Array((overall + 1) * outputs);
  const counts = new Float64Array(overall + 1);
  assignBins(frame, fit, bins).forEach((bin, i) => {
    const [output, amount] = classes > 2 ? [target[fit[i]], 1] : [0, target[fit[i]]];
    sums[bin * outputs + output] += amount;
    sums[overall * outputs + output] += amount;
    counts[bin]++;
  });
  // A sliver of the overall mean keeps an empty bin defined, and a pure one from claiming certainty.
  const prior = 0.01;
  const predictions = new Float64Array(test.length * outputs);
  assignBins(frame, test, bins).forEach((bin, i) => {
    for (let output = 0; output < outputs; output++) {
      const usual = sums[overall * outputs + output] / fit.length;
      predictions[i * outputs + output] =
        (sums[bin * outputs + output] + prior * usual) / (counts[bin] + prior);
    }
  });
  return predictions;
}

function suspectTest(problem: Problem, halves: Halves): (bins: Bins) => boolean {
  const { test } = halves;
  if (problem.classes === 0) {
    // Ranks too, because a few huge targets can hide a leak from squared error.
    const versions = [problem, { ...problem, target: ranksOf(problem.target, halves) }];
    return (bins) =>
      versions.some(
        (version) =>
          (score('r2', beside(version, test, predictFromBins(version, bins, halves))) ?? 0) >=
          AMOUNT_STRENGTH,
      );
  }
  return (bins) => {
    const strength = classStrength(problem, test, predictFromBins(problem, bins, halves));
    return (
      strength >= CLASS_STRENGTH || (strength >= SETTLING.strength && settlesClass(problem, bins, halves.fit))
    );
  };
}

function ranksOf(target: Numbers, { fit, test }: Halves): Float32Array {
  const sorted = Float64Array.from(gather(target, fit)).sort();
  const ranks = new Float32Array(target.length);
  for (const rows of [fit, test]) for (const row of rows) ranks[row] = firstAtLeast(sorted, target[row]);
  return ranks;
}

/** 2 AUC - 1: 0 for chance and 1 for certainty. With more classes, each against the rest, weighted by size. */
function classStrength({ target, classes }: Problem, rows: Selection, predictions: Float64Array): number {
  const truth = gather(target, rows);
  if (classes === 2) return 2 * (score('auc', { target: truth, predictions, classes }) ?? 0.5) - 1;
  let total = 0;
  for (let output = 0; output < classes; output++) {
    const isClass = truth.map((value) => Number(value === output));
    const own = Float64Array.from(truth, (_, i) => predictions[i * classes + output]);
    const auc = score('auc', { target: isClass, predictions: own, classes: 2 }) ?? 0.5;
    for (const member of isClass) total += member * (2 * auc - 1);
  }
  return total / rows.length;
}

/** As when no cash trip has a tip: one value is common, and all but rules out a class that is common elsewhere. */
function settlesClass({ frame, target, classes }: Problem, bins: Bins, rows: Selection): boolean {
  const counts = Array.from({ length: binCount(bins) }, () => new Array<number>(classes).fill(0));
  const totals = new Array<number>(classes).fill(0);
  assignBins(frame, rows, bins).forEach((bin, i) => {
    counts[bin][target[rows[i]]]++;
    totals[target[rows[i]]]++;
  });
  return counts.some((ofBin) => {
    const size = ofBin.reduce((sum, count) => sum + count, 0);
    const isLarge = size >= Math.max(SETTLING.leastRows, SETTLING.share * rows.length);
    return (
      isLarge &&
      ofBin.some((count, index) => count >= SETTLING.purity * size && totals[index] <= 0.85 * rows.length)
    );
  });
}
