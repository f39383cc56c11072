import { z } from 'zod';

export const mlForestParams = z.strictObject({
  numTrees: z.int().min(1).max(500).default(20).describe('The number of trees'),
  maxDepth: z.int().min(0).max(30).default(5).describe('The most splits from root to leaf'),
  maxBins: z.int().min(2).max(256).default(32).describe('The most levels of one categorical feature'),
  minInstancesPerNode: z
    .int()
    .min(1)
    .default(1)
    .describe('A node with fewer than twice this many rows is a leaf'),
  minInfoGain: z.number().min(0).default(0).describe('Classification only: the least Gini gain of a split'),
  impurity: z.enum(['gini', 'variance']).optional().describe('gini to classify, variance for regression'),
  featureSubsetStrategy: z
    .union([
      z.enum(['auto', 'all', 'sqrt', 'log2', 'onethird']),
      z.number().positive().max(1),
      z.int().min(2),
    ])
    .default('auto')
    .describe('The features of each tree: a rule, a share up to 1, or a count. auto is all'),
});

export type MlForestParams = z.infer<typeof mlForestParams>;

/** The package draws a subset for a whole tree. Spark's small ones would starve it, so `auto` is every feature. */
export function subsetSize({ featureSubsetStrategy: strategy }: MlForestParams, features: number): number {
  if (typeof strategy === 'number')
    return strategy > 1 ? Math.min(strategy, features) : Math.ceil(strategy * features);
  const sizes = {
    auto: features,
    all: features,
    sqrt: Math.sqrt(features),
    log2: Math.log2(features),
    onethird: features / 3,
  };
  return Math.max(1, Math.ceil(sizes[strategy]));
}
