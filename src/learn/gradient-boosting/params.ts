import * as z from 'zod';
import { share, treeCount, treeParams } from '../trees/params.js';

const lossType = z.enum(['squared', 'absolute', 'huber', 'quantile', 'poisson', 'tweedie', 'logistic']);

export type LossType = z.infer<typeof lossType>;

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
  lossType: lossType.optional().describe('Default: squared for regression, logistic for classification'),
  quantile: z.number().gt(0).lt(1).optional().describe('The level of the quantile loss. Default: 0.5'),
  huberDelta: z
    .number()
    .positive()
    .optional()
    .describe("Where the huber loss turns from squared to absolute, in the target's units. Default: 1"),
  tweediePower: z.number().gt(1).lt(2).optional().describe('The power of the tweedie loss. Default: 1.5'),
  categorySmoothing: z
    .number()
    .min(0)
    .max(1e9)
    .default(0)
    .describe(
      "Guards splits on categories against chance: a node's levels with fewer rows count as one. 0 is off",
    ),
  symmetric: z.boolean().default(false).describe('All nodes of a level share one split'),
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
