import type { Selection } from '../features/frame.js';
import { outputsPerRow } from '../features/matrix.js';
import { score } from '../metrics/index.js';
import { beside, type Problem } from './problem.js';

/** The score on `scored` of always predicting what is usual in `train`. */
export function baselineScore(problem: Problem, train: Selection, scored: Selection): number | null {
  if (train.length === 0 || scored.length === 0) return null;
  const constant = usualPrediction(problem, train);
  const predictions = new Float64Array(scored.length * constant.length);
  predictions.set(constant);
  for (let filled = constant.length; filled < predictions.length; filled *= 2)
    predictions.copyWithin(filled, 0, filled);
  return score(problem.metric, beside(problem, scored, predictions));
}

/** The best constant under the metric: class shares, the mean, or for absolute error the median. */
function usualPrediction({ target, classes, metric }: Problem, rows: Selection): Float64Array {
  if (metric === 'mae') {
    const sorted = Float64Array.from(rows, (row) => target[row]).sort();
    return Float64Array.of((sorted[(rows.length - 1) >> 1] + sorted[rows.length >> 1]) / 2);
  }
  const totals = new Float64Array(outputsPerRow(classes));
  for (let i = 0; i < rows.length; i++) {
    if (classes > 2) totals[target[rows[i]]]++;
    else totals[0] += target[rows[i]];
  }
  return totals.map((total) => total / rows.length);
}
