// Rows are dealt into random blocks, and the blocks are resampled. Each metric is a function of a few sums,
// so a resample costs the same however many rows there are.
import { mix, streamKey, uniform } from '../support/random.js';
import { addToTally, rowLogLoss, TALLY_WIDTH, tallyScores } from './classification.js';
import { areaUnderPr, areaUnderRoc, prInfluence, rank, rocInfluence } from './ranking.js';
import { meanTarget } from './regression.js';
import type { Interval, MetricName, Scored } from './types.js';

const LEVEL = 0.95;
const RESAMPLES = 1000;
const MOST_BLOCKS = 1000;

export interface BootstrapOptions {
  seed: number;
  /** Rows with the same number, such as copies or a group, are resampled together. */
  units?: Int32Array;
}

/** A metric as `width` sums over the rows. */
interface Summable {
  width: number;
  add(row: number, sums: Float64Array, offset: number): void;
  finish(sums: Float64Array): number;
}

/** A percentile interval. Undefined when the metric is, or when there is only one unit to resample. */
export function bootstrapInterval(
  metric: MetricName,
  scored: Scored,
  { seed, units }: BootstrapOptions,
): Interval | undefined {
  const summable = asSums(metric, scored);
  const { blockOf, blocks } = dealBlocks(scored.target.length, units, streamKey(seed, 'bootstrap-blocks'));
  if (!summable || blocks < 2) return undefined;
  const { width } = summable;
  const blockSums = new Float64Array(blocks * width);
  for (let row = 0; row < blockOf.length; row++) summable.add(row, blockSums, blockOf[row] * width);

  const key = streamKey(seed, 'bootstrap');
  const sums = new Float64Array(width);
  const estimates = Float64Array.from({ length: RESAMPLES }, (_, resample) => {
    sumResample(blockSums, mix(key, resample), sums);
    return summable.finish(sums);
  })
    .filter(Number.isFinite)
    .sort();
  if (estimates.length < RESAMPLES / 2) return undefined;
  const tail = Math.floor((estimates.length * (1 - LEVEL)) / 2);
  return { low: estimates[tail], high: estimates[estimates.length - 1 - tail], level: LEVEL };
}

function sumResample(blockSums: Float64Array, key: number, sums: Float64Array): void {
  const width = sums.length;
  const blocks = blockSums.length / width;
  sums.fill(0);
  for (let draw = 0; draw < blocks; draw++) {
    const offset = Math.floor(uniform(key, draw) * blocks) * width;
    for (let i = 0; i < width; i++) sums[i] += blockSums[offset + i];
  }
}

/** Each unit is its own block while there are few. */
function dealBlocks(
  rows: number,
  units: Int32Array | undefined,
  key: number,
): { blockOf: Int32Array; blocks: number } {
  const blockOf = new Int32Array(rows);
  const seen = new Map<number, number>();
  for (let row = 0; row < rows && seen.size <= MOST_BLOCKS; row++) {
    const unit = units ? units[row] : row;
    blockOf[row] = seen.get(unit) ?? seen.size;
    seen.set(unit, blockOf[row]);
  }
  if (seen.size <= MOST_BLOCKS) return { blockOf, blocks: seen.size };
  for (let row = 0; row < rows; row++) blockOf[row] = uniform(key, units ? units[row] : row) * MOST_BLOCKS;
  return { blockOf, blocks: MOST_BLOCKS };
}

function asSums(metric: MetricName, scored: Scored): Summable | undefined {
  const error = (row: number): number => scored.predictions[row] - scored.target[row];
  switch (metric) {
    case 'rmse':
      return meanOf((row) => error(row) ** 2, Math.sqrt);
    case 'mae':
      return meanOf((row) => Math.abs(error(row)));
    case 'logLoss':
      return meanOf((row) => rowLogLoss(scored, row));
    case 'r2':
      return rSquaredSums(scored);
    case 'accuracy':
    case 'f1':
      return {
        width: scored.classes * TALLY_WIDTH,
        add: (row, sums, offset) => addToTally(scored, row, sums, offset),
        finish: (sums) => tallyScores(sums)[metric],
      };
    case 'auc':
    case 'prAuc':
      return areaSums(metric, scored);
  }
}

function meanOf(value: (row: number) => number, finish = (mean: number): number => mean): Summable {
  return {
    width: 2,
    add(row, sums, offset) {
      sums[offset]++;
      sums[offset + 1] += value(row);
    },
    finish: (sums) => finish(sums[1] / sums[0]),
  };
}

function rSquaredSums(scored: Scored): Summable {
  const centre = meanTarget(scored);
  return {
    width: 4,
    add(row, sums, offset) {
      const distance = scored.target[row] - centre;
      sums[offset]++;
      sums[offset + 1] += distance;
      sums[offset + 2] += distance * distance;
      sums[offset + 3] += (scored.predictions[row] - scored.target[row]) ** 2;
    },
    finish([rows, distances, squares, errors]) {
      const spread = squares - (distances * distances) / rows;
      // A resample with one label leaves only rounding error here.
      return spread > 1e-12 * squares ? 1 - errors / spread : Number.NaN;
    },
  };
}

/** An area is not a sum, so a resample's is taken to first order: the area plus its rows' influences. */
function areaSums(metric: 'auc' | 'prAuc', scored: Scored): Summable | undefined {
  const ranking = scored.classes === 2 ? rank(scored, 1) : undefined;
  if (!ranking) return undefined;
  const { order, truePositives, falsePositives } = ranking;
  const area = metric === 'auc' ? areaUnderRoc(ranking) : areaUnderPr(ranking);
  const { positive, negative } = metric === 'auc' ? rocInfluence(ranking) : prInfluence(ranking);
  const influence = new Float64Array(order.length);
  for (let i = 0, step = 1; i < order.length; i++) {
    if (i === truePositives[step] + falsePositives[step]) step++;
    influence[order[i]] = scored.target[order[i]] === 1 ? positive[step] : negative[step];
  }
  return meanOf(
    (row) => influence[row],
    (mean) => Math.min(1, Math.max(0, area + mean * order.length)),
  );
}
