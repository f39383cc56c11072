import { gather } from '../../columns/selection.js';
import type { Selection } from '../../model/frame.js';
import { meanDistances } from '../../support/row-kernel.js';
import { score } from '../metrics/index.js';
import { beside, type ExperimentData } from '../sweep/experiment-data.js';

/** The score on `scored` of always predicting what is usual in `train`. */
export function baselineScore(data: ExperimentData, train: Selection, scored: Selection): number | null {
  if (train.length === 0 || scored.length === 0) return null;
  const constant = usualPrediction(data, train);
  const predictions = new Float64Array(scored.length * constant.length);
  predictions.set(constant);
  for (let filled = constant.length; filled < predictions.length; filled *= 2)
    predictions.copyWithin(filled, 0, filled);
  return score(data.metric, beside(data, scored, predictions));
}

/** The best constant under the metric: class shares, the mean, or for absolute error the median. */
function usualPrediction({ target, classes, metric }: ExperimentData, rows: Selection): Float64Array {
  const values = gather(target, rows);
  if (metric === 'mae') {
    const sorted = values.toSorted();
    return Float64Array.of((sorted[(rows.length - 1) >> 1] + sorted[rows.length >> 1]) / 2);
  }
  if (classes <= 2) return Float64Array.of(meanDistances(values, 0).signed);
  const totals = new Float64Array(classes);
  for (let i = 0; i < values.length; i++) totals[values[i]]++;
  return totals.map((total) => total / rows.length);
}
