import * as z from 'zod';
import { share, treeCount, treeParams } from '../trees/params.js';

const current = z.strictObject({
  method: z
    .enum(['newton', 'spark'])
    .default('newton')
    .describe("Second-order leaves, or Spark's first-order rule"),
  numIterations: treeCount.default(20).describe('The number of trees, or of trees for each class'),
  learningRate: share.default(0.1).describe('The weight of each tree'),
  ...treeParams,
  colsampleByTree: share.default(1).describe('The share of the features that each tree draws'),
  regParam: z.number().min(0).max(1e12).default(1).describe('newton: the L2 penalty on leaves'),
  minChildWeight: z
    .number()
    .min(0)
    .default(1)
    .describe('newton: the least sum of hessians on each side of a split'),
  earlyStoppingRounds: z
    .int()
    .min(0)
    .default(0)
    .describe('Stop after this many iterations without a better loss, and keep the best. 0 never stops'),
  validationFraction: z
    .number()
    .positive()
    .max(0.5)
    .default(0.1)
    .describe('The share of the training rows that early stopping sets aside'),
  lossType: z.enum(['squared', 'logistic']).optional().describe('Follows from the task'),
  impurity: z.literal('variance').optional().describe('Boosted trees always split on variance'),
});

export type BoostingParams = z.infer<typeof current>;

/** Spark's ml package has other names for two parameters. They are rewritten to ours. */
export const boostingParams = current
  .extend({
    maxIter: treeCount.optional().describe('Another name for numIterations'),
    stepSize: share.optional().describe('Another name for learningRate'),
  })
  .overwrite(({ maxIter, stepSize, ...params }) => ({
    ...params,
    numIterations: maxIter ?? params.numIterations,
    learningRate: stepSize ?? params.learningRate,
  }));

/** The parameters of the fit that holds every member of a family. */
export function longestOf(members: BoostingParams[]): BoostingParams {
  return { ...members[0], numIterations: Math.max(...members.map(({ numIterations }) => numIterations)) };
}
