// The parameters that forests and boosting share, with Spark's names and defaults.
import * as z from 'zod';
import { MAX_BINS, MAX_DEPTH, MAX_TREES } from './limits.js';

const STRATEGIES = 'auto, all, sqrt, log2, onethird, a share in (0, 1) or a whole number of features';
const STRATEGY_TEXT = /^(auto|all|sqrt|log2|onethird|[1-9]\d*|0?\.\d*[1-9]\d*|1\.0+)$/i;

export const treeCount = z.int().min(1).max(MAX_TREES);
export const share = z.number().positive().max(1);

const strategy = z.union(
  [
    z.string().max(20).regex(STRATEGY_TEXT, `Use ${STRATEGIES}`),
    z
      .number()
      .positive()
      .refine((value) => value < 1 || Number.isInteger(value), `Use ${STRATEGIES}`),
  ],
  `Use ${STRATEGIES}`,
);

export const treeParams = {
  maxDepth: z.int().min(0).max(MAX_DEPTH).default(5).describe('The most splits from the root to a leaf'),
  maxBins: z.int().min(2).default(32).describe(`The most bins or levels of a feature, capped at ${MAX_BINS}`),
  minInstancesPerNode: z.int().min(1).max(1e9).default(1).describe('The fewest rows on each side of a split'),
  minInfoGain: z.number().min(0).default(0).describe('The least fall in impurity, per row, for a split'),
  subsamplingRate: share.default(1).describe('The share of the rows that each tree draws'),
  featureSubsetStrategy: strategy
    .default('auto')
    .describe(`The features that each node draws: ${STRATEGIES}`),
  randomThresholds: z
    .boolean()
    .default(false)
    .describe('Each node tries one random threshold for each feature'),
  seed: z.int().optional().describe("Replaces the spec's seed for this learner's draws"),
};

/** As in Spark, "1" is one feature and "1.0" is all of them. */
export function featuresPerNode(
  strategy: string | number,
  features: number,
  auto: 'all' | 'sqrt' | 'onethird',
): number {
  const name = String(strategy).toLowerCase();
  switch (name === 'auto' ? auto : name) {
    case 'all':
      return features;
    case 'sqrt':
      return Math.ceil(Math.sqrt(features));
    case 'log2':
      return Math.max(1, Math.ceil(Math.log2(features)));
    case 'onethird':
      return Math.ceil(features / 3);
    default:
      return Math.min(features, /^\d+$/.test(name) ? Number(name) : Math.ceil(Number(name) * features));
  }
}

export function maxLevels({ maxBins }: { maxBins: number }): number {
  return Math.min(maxBins, MAX_BINS);
}

/** The same text for the same values, whatever the order of their keys. */
export function keyOf(params: object): string {
  return JSON.stringify(params, Object.keys(params).sort());
}
