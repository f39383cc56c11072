// What the report plots of a model's holdout predictions.

import { histogram } from '../../columns/histogram.js';
import { gather, selectRows, thin } from '../../columns/selection.js';
import { KERNELS } from '../../encode/accelerator.js';
import { columnsOfEncoders } from '../../model/encoders/index.js';
import { categoriesOf, type Frame, numbersOf, type Selection } from '../../model/frame.js';
import { encodersOf, type Predictor } from '../../model/model.js';
import { preparePredictor } from '../../model/predict.js';
import type { ExperimentDetails } from '../../run/records/details.js';
import { mix, streamKey } from '../../support/random.js';
import { meanDistances, meanOf } from '../../support/row-kernel.js';
import { classCurves, higherIsBetter, score } from '../metrics/index.js';
import { residualsOf } from '../metrics/regression.js';
import type { Scored } from '../metrics/types.js';
import { beside, type ExperimentData } from '../sweep/experiment-data.js';

const PLOTTED_POINTS = 1_000;
/** Predictions with less than this share of the target's variance are as good as constant, and get no line. */
const NOISE = 1e-10;
const PLOTTED_CLASSES = 8;
/** Each column costs one more scoring of the sample, so wide tables get a smaller one. */
const SHUFFLED_CELLS = 30_000;
const LEAST_SHUFFLED_ROWS = 300;

export function predictionDetails(scored: Scored): Pick<ExperimentDetails, 'curves' | 'regression'> {
  if (scored.classes === 0) return { regression: regressionDetails(scored) };
  const plotted = scored.classes === 2 ? [1] : commonestClasses(scored);
  return { curves: plotted.flatMap((classIndex) => classCurves(scored, classIndex) ?? []) };
}

function commonestClasses({ target, classes }: Scored): number[] {
  const counts = new Int32Array(classes);
  for (const classIndex of target) counts[classIndex]++;
  return [...counts.keys()]
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, PLOTTED_CLASSES)
    .sort((a, b) => a - b);
}

function regressionDetails(scored: Scored): ExperimentDetails['regression'] {
  const { target, predictions } = scored;
  const rows = selectRows(0, target.length);
  const residuals = residualsOf(scored);
  const [predicted, actual, missed] = [predictions, target, residuals].map((values) => {
    const mean = meanOf(values);
    return { mean, variance: meanDistances(values, mean).squared };
  });
  // The variance of a difference gives away the covariance.
  const slope = (predicted.variance + actual.variance - missed.variance) / 2 / predicted.variance;
  return {
    points: Array.from(thin(rows, PLOTTED_POINTS), (row) => [predictions[row], target[row]]),
    line:
      predicted.variance > NOISE * actual.variance
        ? { slope, intercept: actual.mean - slope * predicted.mean }
        : null,
    residuals: histogram(residuals, rows),
  };
}

export function permutationImportance(
  data: ExperimentData,
  holdout: Selection,
  model: Predictor,
): ExperimentDetails['permutationImportance'] {
  const { numeric, categorical } = columnsOfEncoders(encodersOf(model));
  const columns = [...numeric, ...categorical];
  const rows = thin(holdout, Math.max(LEAST_SHUFFLED_ROWS, Math.floor(SHUFFLED_CELLS / columns.length)));
  const key = streamKey(data.seed, 'permutation');
  const shuffled = rows.toSorted((a, b) => mix(key, a) - mix(key, b));
  const predict = preparePredictor(model, KERNELS);

  const scoreShuffling = (column?: string): number | null => {
    const take = <T extends Parameters<typeof gather>[0]>(name: string, values: T): T =>
      name === column ? (gather(values, rows).map((_, i) => values[shuffled[i]]) as T) : gather(values, rows);
    const frame: Frame = {
      rows: rows.length,
      numbers: new Map(numeric.map((name) => [name, take(name, numbersOf(data.frame, name))])),
      categories: new Map(
        categorical.map((name) => {
          const { codes, dictionary } = categoriesOf(data.frame, name);
          return [name, { codes: take(name, codes), dictionary }];
        }),
      ),
    };
    const predictions = predict(frame, selectRows(0, rows.length));
    return score(data.metric, beside(data, rows, predictions, model.threshold));
  };
  const intact = scoreShuffling();
  if (intact === null) return undefined;
  const sign = higherIsBetter(data.metric) ? -1 : 1;
  return columns.map((column) => ({ column, loss: sign * ((scoreShuffling(column) ?? intact) - intact) }));
}

/** `scored` is the whole holdout. Without `withImportance`, the model scores no more rows. */
export function describeHoldout(
  data: ExperimentData,
  model: Predictor,
  scored: Scored,
  { withImportance }: { withImportance: boolean },
): Omit<ExperimentDetails, 'name' | 'decision'> {
  return {
    ...predictionDetails(scored),
    permutationImportance: withImportance ? permutationImportance(data, data.holdout, model) : undefined,
  };
}
