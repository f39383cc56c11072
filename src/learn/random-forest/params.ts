import * as z from 'zod';
import { featuresPerNode, treeCount, treeParams } from '../trees/params.js';

export const forestParams = z.strictObject({
  numTrees: treeCount.default(20).describe('The number of trees'),
  ...treeParams,
  impurity: z
    .enum(['gini', 'entropy', 'variance'])
    .optional()
    .describe('Default: gini for classification, variance for regression'),
  bootstrap: z
    .boolean()
    .optional()
    .describe('Draw rows with replacement. Default: true unless there is one tree'),
});

export type ForestParams = z.infer<typeof forestParams>;

export function nodeFeatures(params: ForestParams, features: number, classes: number): number {
  const auto = params.numTrees === 1 ? 'all' : classes > 0 ? 'sqrt' : 'onethird';
  return featuresPerNode(params.featureSubsetStrategy, features, auto);
}

/** The parameters of the forest that holds every member of a family. */
export function largestOf(members: ForestParams[]): ForestParams {
  return {
    ...members[0],
    numTrees: Math.max(...members.map(({ numTrees }) => numTrees)),
    maxDepth: Math.max(...members.map(({ maxDepth }) => maxDepth)),
  };
}
