// Finds features that nearly decide the target on their own.

import { categoricalBins, numericBins } from '../../columns/distribution.js';
import { thin } from '../../columns/selection.js';
import { columnsOfFeatures, withoutColumns } from '../../encode/fit-encoders.js';
import type { FitContext } from '../../learn/learner.js';
import type { Selection } from '../../model/frame.js';
import type { Candidate } from '../../spec/candidates.js';
import { FanfoldError } from '../../support/errors.js';
import { formatScore } from '../../support/format.js';
import { streamKey, uniform } from '../../support/random.js';
import type { Warning } from '../../support/warning.js';
import { baselineScore } from '../holdout/baseline.js';
import { score } from '../metrics/index.js';
import type { MetricName } from '../metrics/types.js';
import { alone, beside, type ExperimentData, predictRows, trainModel } from '../sweep/experiment-data.js';
import { type Halves, predictFromBins, suspectTest } from './suspects.js';

const SCAN_ROWS = 15_000;
const LEAST_ROWS = 40;
const NAMED_LEVELS = 1_000;
/** The model without the leak is trained on at most this many rows, to keep the check cheap. */
const REFIT_ROWS = 100_000;

export function findLeaks(data: ExperimentData, candidate: Candidate, context: FitContext): Warning[] {
  const { frame, metric, units, seed } = data;
  const { train } = data;
  if (train.length < LEAST_ROWS) return [];
  const key = streamKey(seed, 'leakage');
  const divide = (rows: Selection): Halves => ({
    fit: rows.filter((row) => uniform(key, units[row]) < 2 / 3),
    test: rows.filter((row) => uniform(key, units[row]) >= 2 / 3),
  });
  const halves = divide(thin(train, SCAN_ROWS));
  if (halves.fit.length === 0 || halves.test.length === 0) return [];

  const { numeric, categorical } = columnsOfFeatures(data.features);
  const binTotal = Math.round(Math.min(128, Math.max(8, 1.5 * Math.sqrt(halves.fit.length))));
  const isSuspect = suspectTest(data, halves);
  const leaks = [
    ...numeric.map((column) => numericBins(frame, halves.fit, column, binTotal)),
    ...categorical.map((column) => categoricalBins(frame, halves.fit, column, NAMED_LEVELS)),
  ].filter(isSuspect);
  if (leaks.length === 0) return [];

  const { holdout } = data;
  const final =
    holdout.length > 0
      ? { fit: thin(train, REFIT_ROWS), test: thin(holdout, REFIT_ROWS) }
      : divide(thin(train, REFIT_ROWS));
  const columns = leaks.map(({ column }) => column);
  const without = scoreWithout(data, columns, final, candidate, context);
  return leaks.map((bins) => {
    const ofColumn = score(metric, beside(data, final.test, predictFromBins(data, bins, final)));
    return leakWarning(bins.column, columns, metric, ofColumn, without);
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
  data: ExperimentData,
  columns: string[],
  { fit, test }: Halves,
  candidate: Candidate,
  context: FitContext,
): number | null {
  const rest = { ...data, features: withoutColumns(data.features, columns) };
  if (Object.values(rest.features).every((list) => list.length === 0)) return baselineScore(data, fit, test);
  try {
    return score(
      data.metric,
      predictRows(
        rest,
        test,
        alone(candidate, trainModel(rest, fit, candidate, { ...context, warn: () => {} })),
      ),
    );
  } catch (error) {
    if (error instanceof FanfoldError) return null;
    throw error;
  }
}
