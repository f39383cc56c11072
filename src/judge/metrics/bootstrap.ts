// Rows are dealt into random blocks, and the blocks are resampled. Each metric is a function of a few sums,
// so a resample costs the same however many rows there are.
import { mix, streamKey } from '../../support/random.js';
import { dealUnits, distances, meanOf, resampler, sumByBlock } from '../../support/row-kernel.js';
import { addToTally, rowLogLoss, TALLY_WIDTH, tallyScores } from './classification.js';
import { areaUnderPr, areaUnderRoc, prInfluence, rank, rocInfluence } from './ranking.js';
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
  /** Adds each row to the sums of its block. */
  addRows(blockOf: Int32Array, blockSums: Float64Array): void;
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
  summable.addRows(blockOf, blockSums);

  const key = streamKey(seed, 'bootstrap');
  const sumResample = resampler(blockSums, width);
  const estimates = Float64Array.from({ length: RESAMPLES }, (_, resample) =>
    summable.finish(sumResample(mix(key, resample))),
  )
    .filter(Number.isFinite)
    .sort();
  if (estimates.length < RESAMPLES / 2) return undefined;
  const tail = Math.floor((estimates.length * (1 - LEVEL)) / 2);
  return { low: estimates[tail], high: estimates[estimates.length - 1 - tail], level: LEVEL };
}

/** Each unit is its own block while there are few. */
function dealBlocks(
  rows: number,
  units: Int32Array | undefined,
  key: number,
): { blockOf: Int32Array; blocks: number } {
  const unitOf = units ?? Int32Array.from({ length: rows }, (_, row) => row);
  const seen = new Map<number, number>();
  for (let row = 0; row < rows && seen.size <= MOST_BLOCKS; row++) {
    if (!seen.has(unitOf[row])) seen.set(unitOf[row], seen.size);
  }
  if (seen.size > MOST_BLOCKS) return { blockOf: dealUnits(unitOf, key, MOST_BLOCKS), blocks: MOST_BLOCKS };
  return { blockOf: unitOf.map((unit) => seen.get(unit) as number), blocks: seen.size };
}

function asSums(metric: MetricName, scored: Scored): Summable | undefined {
  switch (metric) {
    case 'rmse':
      return meanSums(distances(scored.target, scored.predictions, 'squared'), Math.sqrt);
    case 'mae':
      return meanSums(distances(scored.target, scored.predictions, 'absolute'));
    case 'logLoss':
      return meanSums(new Float64Array(scored.target.length).map((_, row) => rowLogLoss(scored, row)));
    case 'r2':
      return rSquaredSums(scored);
    case 'accuracy':
    case 'f1':
      return {
        width: scored.classes * TALLY_WIDTH,
        addRows(blockOf, sums) {
          const width = scored.classes * TALLY_WIDTH;
          for (let row = 0; row < blockOf.length; row++) addToTally(scored, row, sums, blockOf[row] * width);
        },
        finish: (sums) => tallyScores(sums)[metric],
      };
    case 'auc':
    case 'prAuc':
      return areaSums(metric, scored);
  }
}

function meanSums(values: Float64Array, finish = (mean: number): number => mean): Summable {
  return {
    width: 2,
    addRows: (blockOf, sums) => sumByBlock(values, blockOf, sums),
    finish: (sums) => finish(sums[1] / sums[0]),
  };
}

function rSquaredSums({ target, predictions }: Scored): Summable {
  const centre = meanOf(target);
  return {
    width: 4,
    addRows(blockOf, sums) {
      for (let row = 0; row < blockOf.length; row++) {
        const offset = 4 * blockOf[row];
        const distance = target[row] - centre;
        sums[offset]++;
        sums[offset + 1] += distance;
        sums[offset + 2] += distance * distance;
        sums[offset + 3] += (predictions[row] - target[row]) ** 2;
      }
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
  return meanSums(influence, (mean) => Math.min(1, Math.max(0, area + mean * order.length)));
}
