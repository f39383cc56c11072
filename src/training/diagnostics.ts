// What the report plots of a model's holdout predictions.

import { columnsOfEncoders, encode } from '../features/encoders.js';
import {
  categoriesOf,
  type Frame,
  gather,
  numbersOf,
  type Selection,
  selectRows,
  thin,
} from '../features/frame.js';
import { histogram } from '../features/histogram.js';
import { predictor, thresholdOf } from '../learners/predict.js';
import { classCurves, higherIsBetter, score } from '../metrics/index.js';
import type { Scored } from '../metrics/types.js';
import type { ExperimentDetails } from '../runs/details.js';
import { mix, streamKey } from '../support/random.js';
import { beside, type Problem, type TrainedModel } from './problem.js';

const PLOTTED_POINTS = 1_000;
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

function regressionDetails({ target, predictions }: Scored): ExperimentDetails['regression'] {
  const rows = selectRows(0, target.length);
  const residuals = new Float64Array(target.length);
  let [meanPredicted, meanActual, spread, together] = [0, 0, 0, 0];
  for (let row = 0; row < target.length; row++) {
    residuals[row] = target[row] - predictions[row];
    const step = predictions[row] - meanPredicted;
    meanPredicted += step / (row + 1);
    meanActual += (target[row] - meanActual) / (row + 1);
    spread += step * (predictions[row] - meanPredicted);
    together += step * (target[row] - meanActual);
  }
  const slope = together / spread;
  return {
    points: Array.from(thin(rows, PLOTTED_POINTS), (row) => [predictions[row], target[row]]),
    line: spread > 0 ? { slope, intercept: meanActual - slope * meanPredicted } : null,
    residuals: histogram(residuals, rows),
  };
}

export function permutationImportance(
  problem: Problem,
  holdout: Selection,
  { encoders, fitted }: TrainedModel,
): ExperimentDetails['permutationImportance'] {
  const { numeric, categorical } = columnsOfEncoders(encoders);
  const columns = [...numeric, ...categorical];
  const rows = thin(holdout, Math.max(LEAST_SHUFFLED_ROWS, Math.floor(SHUFFLED_CELLS / columns.length)));
  const key = streamKey(problem.seed, 'permutation');
  const shuffled = rows.toSorted((a, b) => mix(key, a) - mix(key, b));
  const predict = predictor(fitted);

  const scoreShuffling = (column?: string): number | null => {
    const take = <T extends Parameters<typeof gather>[0]>(name: string, values: T): T =>
      name === column ? (gather(values, rows).map((_, i) => values[shuffled[i]]) as T) : gather(values, rows);
    const frame: Frame = {
      rows: rows.length,
      numbers: new Map(numeric.map((name) => [name, take(name, numbersOf(problem.frame, name))])),
      categories: new Map(
        categorical.map((name) => {
          const { codes, dictionary } = categoriesOf(problem.frame, name);
          return [name, { codes: take(name, codes), dictionary }];
        }),
      ),
    };
    const predictions = predict(encode(frame, selectRows(0, rows.length), encoders));
    return score(problem.metric, beside(problem, rows, predictions, thresholdOf(fitted)));
  };
  const intact = scoreShuffling();
  if (intact === null) return undefined;
  const sign = higherIsBetter(problem.metric) ? -1 : 1;
  return columns.map((column) => ({ column, loss: sign * ((scoreShuffling(column) ?? intact) - intact) }));
}
