// Finds the pairs of categories, and the numbers that act as codes, which say more than the columns do one by one.

import { assignBins, numericBins } from '../columns/distribution.js';
import { thin } from '../columns/selection.js';
import type { KeyColumn } from '../model/encoders/lookup.js';
import type { ColumnsByRole } from '../model/frame.js';
import { binCount } from '../model/watch/distribution.js';
import { type Keys, keyedMeans, type Means, partsOf } from './keyed-means.js';
import { FEW_LEVELS, keysOf, pairedKeys } from './keys.js';
import { outcomesOf, relativeWeights, sampleOf, type TrainingRows, weightedMeanOf } from './training-rows.js';

const SAMPLE = { rows: 30_000, cells: 1_000_000, edges: 2_000 };
const NUMBER_BINS = 64;
/** Rows that the additive fit's means are shrunk by. */
const SHRINKAGE = 1;
const PAIRED_COLUMNS = 10;
const MOST_FOUND = 8;
/** Each pair of rows with one key counts twice in the statistic, so this is about four standard errors. */
const LEAST_EVIDENCE = 5.5;
const ROWS_PER_CODE = 3;

export function usefulKeys(all: TrainingRows, { numeric, categorical }: ColumnsByRole): KeyColumn[][] {
  const training = sampleOf(
    all,
    Math.min(SAMPLE.rows, Math.ceil(SAMPLE.cells / (numeric.length + categorical.length))),
  );
  const { frame, rows } = training;
  const levels = categorical.map((column) => {
    const of: KeyColumn = { column, as: 'category' };
    return { of, keys: keysOf(training, of) };
  });
  const paired = levels
    .filter(({ keys }) => keys.count > 1 && 2 * keys.count < rows.length)
    .sort((a, b) => b.keys.count - a.keys.count)
    .slice(0, PAIRED_COLUMNS);
  const trials = [
    ...paired.flatMap((first, index) =>
      paired
        .slice(index + 1)
        .filter(({ keys }) => Math.min(first.keys.count, keys.count * 4) > FEW_LEVELS)
        .map((second) => ({ of: [first.of, second.of], keys: pairedKeys(first.keys, second.keys) })),
    ),
    ...numeric
      .map((column) => ({
        of: [{ column, as: 'number' as const }],
        keys: keysOf(training, { column, as: 'number' }),
      }))
      .filter(({ keys }) => keys.count > NUMBER_BINS && ROWS_PER_CODE * keys.count <= rows.length),
  ];
  if (trials.length === 0) return [];

  const binned = numeric.map((column): Keys => {
    const bins = numericBins(frame, thin(rows, SAMPLE.edges), column, NUMBER_BINS);
    return { ofRow: assignBins(frame, rows, bins), count: binCount(bins) };
  });
  const [weights, parts] = [relativeWeights(training), partsOf(training)];
  const residuals = outcomesOf(training, 2).map(({ values }) =>
    additiveResiduals(values, weights, [...binned, ...levels.map(({ keys }) => keys)]),
  );
  return trials
    .map(({ of, keys }) => ({
      of,
      evidence: Math.max(...residuals.map((own) => evidenceOf(keyedMeans(keys, own, weights, parts), own))),
    }))
    .filter(({ evidence }) => evidence > LEAST_EVIDENCE)
    .sort((a, b) => b.evidence - a.evidence)
    .slice(0, MOST_FOUND)
    .map(({ of }) => of);
}

/** What is left once each column's own effect is taken out, by two rounds of backfitting. */
export function additiveResiduals(
  values: Float64Array,
  weights: Float64Array,
  columns: Keys[],
): Float64Array {
  const mean = weightedMeanOf(values, weights);
  const residuals = values.map((value) => value - mean);
  const effects = columns.map(({ count }) => new Float64Array(count));
  for (let round = 0; round < 2; round++) {
    for (const [column, keys] of columns.entries()) {
      const before = effects[column];
      const [sums, sizes] = [new Float64Array(keys.count), new Float64Array(keys.count)];
      sumByKey(residuals, weights, keys, sums, sizes);
      const after = sums.map((sum, key) => (sum + sizes[key] * before[key]) / (sizes[key] + SHRINKAGE));
      shiftByKey(
        residuals,
        keys,
        before.map((own, key) => own - after[key]),
      );
      effects[column] = after;
    }
  }
  return residuals;
}

// These loops stand alone because V8 compiles a closure again after each collection.
function sumByKey(
  values: Float64Array,
  weights: Float64Array,
  { ofRow }: Keys,
  sums: Float64Array,
  sizes: Float64Array,
): void {
  for (let i = 0; i < ofRow.length; i++) {
    sums[ofRow[i]] += weights[i] * values[i];
    sizes[ofRow[i]] += weights[i];
  }
}

function shiftByKey(values: Float64Array, { ofRow }: Keys, shifts: Float64Array): void {
  for (let i = 0; i < ofRow.length; i++) values[i] += shifts[ofRow[i]];
}

/** How surely the other rows of a key predict a row's residual, in standard errors. */
function evidenceOf({ crossFitted, overall }: Means, residuals: Float64Array): number {
  let [sum, squares] = [0, 0];
  for (let i = 0; i < residuals.length; i++) {
    const product = (crossFitted[i] - overall) * (residuals[i] - overall);
    sum += product;
    squares += product * product;
  }
  return squares > 0 ? sum / Math.sqrt(squares) : 0;
}
