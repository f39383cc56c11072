// How much worse the metric gets when one column's values are shuffled among the holdout rows.

import { thin } from '../../../columns/selection.js';
import { columnsOfEncoders } from '../../../model/encoders/index.js';
import type { Selection } from '../../../model/frame.js';
import type { Numbers } from '../../../model/matrix.js';
import { encodersOf, type Predictor } from '../../../model/model.js';
import type { Importance } from '../../../run/records/details.js';
import { mix, streamKey } from '../../../support/random.js';
import { higherIsBetter, score } from '../../metrics/index.js';
import type { ExperimentData } from '../../sweep/experiment-data.js';
import { type Rows, take, type WhatIf } from './what-if.js';

/** Each column costs one more scoring of the sample, so wide tables and large models get a smaller one. */
const BUDGET = { cells: 30_000, treeCells: 40e6, leastRows: 300 };
/** A small holdout is shuffled several times over, as one shuffle is mostly luck. */
const MOST_SHUFFLES = 5;

/** The most important first. Undefined when the metric is. */
export function permutationImportance(
  data: ExperimentData,
  model: Predictor,
  whatIf: (rows: Rows) => WhatIf,
): Importance[] | undefined {
  const { holdout, metric, classes, metricParams } = data;
  const columns = [...new Set(Object.values(columnsOfEncoders(encodersOf(model))).flat())];
  const trees = model.members.reduce(
    (sum, { fitted }) => sum + (fitted.form === 'trees' ? fitted.trees.length : 0),
    0,
  );
  const cells = Math.min(BUDGET.cells, BUDGET.treeCells / trees);
  const { rows, weights } = sampleOf(data, Math.max(BUDGET.leastRows, Math.floor(cells / columns.length)));

  const key = streamKey(data.seed, 'permutation');
  const pool = thin(holdout, rows.length);
  const donors = Int32Array.from(rows.keys())
    .sort((a, b) => mix(key, a) - mix(key, b))
    .map((place) => pool[place % pool.length]);
  const truth = {
    target: take(data.target, rows),
    classes,
    weights,
    metricParams,
    threshold: model.threshold,
  };
  const trial = whatIf(rows);
  const intact = score(metric, { ...truth, predictions: trial.intact });
  if (intact === null) return undefined;
  const sign = higherIsBetter(metric) ? -1 : 1;
  return columns
    .map((column) => {
      const shuffled = score(metric, { ...truth, predictions: trial.swapping(column, donors) }) ?? intact;
      return { column, loss: sign * (shuffled - intact) };
    })
    .sort((a, b) => b.loss - a.loss);
}

/** A rare class has most of the say in a score, so each class gets an equal part of the sample, and is weighted back. */
function sampleOf(
  { holdout, target, classes, weights }: ExperimentData,
  size: number,
): { rows: Rows; weights: Float64Array } {
  const strata = classes === 0 || size >= holdout.length ? [holdout] : rowsByClass(holdout, target, classes);
  const shuffles = Math.max(1, Math.min(MOST_SHUFFLES, Math.floor(size / holdout.length)));
  const [rows, rowWeights]: number[][] = [[], []];
  for (const [done, stratum] of strata.sort((a, b) => a.length - b.length).entries()) {
    const drawn = thin(stratum, Math.ceil((size - rows.length) / (strata.length - done)));
    for (let i = 0; i < shuffles * drawn.length; i++) {
      const row = drawn[i % drawn.length];
      rows.push(row);
      rowWeights.push(((weights ? weights[row] : 1) * stratum.length) / drawn.length);
    }
  }
  return { rows: Int32Array.from(rows), weights: Float64Array.from(rowWeights) };
}

function rowsByClass(rows: Selection, target: Numbers, classes: number): Selection[] {
  const lists = Array.from({ length: classes }, (): number[] => []);
  for (let i = 0; i < rows.length; i++) lists[target[rows[i]]].push(rows[i]);
  return lists.map((list) => Int32Array.from(list));
}
