import * as z from 'zod';
import { featuresPerNode, treeParams } from '../trees/params.js';

export const mlForestParams = z.strictObject({
  numTrees: z.int().min(1).max(500).default(20).describe('The number of trees'),
  maxDepth: treeParams.maxDepth,
  maxBins: treeParams.maxBins.describe('The most levels of a categorical feature'),
  minInstancesPerNode: treeParams.minInstancesPerNode.describe(
    'A node with under twice this many rows is a leaf',
  ),
  minInfoGain: treeParams.minInfoGain.describe('Classification only: the least Gini gain of a split'),
  impurity: z
    .enum(['gini', 'variance'])
    .optional()
    .describe('gini for classification, variance for regression'),
  featureSubsetStrategy: treeParams.featureSubsetStrategy.describe(
    'The features that each tree draws; auto is all',
  ),
  voting: z
    .enum(['soft', 'hard'])
    .default('soft')
    .describe("soft averages the leaves' class shares; hard gives each tree one vote, as the package does"),
  seed: treeParams.seed,
});

export type MlForestParams = z.infer<typeof mlForestParams>;

/** The package draws a subset for a whole tree. Spark's small ones would starve it, so `auto` is every feature. */
export function subsetSize({ featureSubsetStrategy }: MlForestParams, features: number): number {
  return featuresPerNode(featureSubsetStrategy, features, 'all');
}
