import * as z from 'zod';
import { sharedParams } from '../linear/params.js';

const iterations = z.int().min(1).max(1_000_000);
const step = z.number().positive();

const current = z.strictObject({
  ...sharedParams,
  numIterations: iterations.default(100).describe('The most gradient steps'),
  stepSize: step.default(1).describe('Step t has length stepSize / sqrt(t)'),
  regType: z.enum(['l1', 'l2', 'none']).default('l2').describe('The kind of penalty'),
  miniBatchFraction: z.number().positive().max(1).default(1).describe('The share of the rows in each step'),
  fitIntercept: z.boolean().default(false).describe('Fit an intercept, which starts at 1 and is penalised'),
  standardization: z
    .boolean()
    .default(false)
    .describe('Divide each column by its deviation, without centring'),
  convergenceTol: z
    .number()
    .min(0)
    .max(1)
    .default(0.001)
    .describe('Stop when a step is relatively this small'),
});

export type SgdParams = z.infer<typeof current>;

/** The spellings of Spark's Python API are accepted, and rewritten to the current names. */
export const sgdParams = current
  .extend({
    iterations: iterations.optional().describe('Another name for numIterations'),
    maxIter: iterations.optional().describe('Another name for numIterations'),
    step: step.optional().describe('Another name for stepSize'),
    intercept: z.boolean().optional().describe('Another name for fitIntercept'),
  })
  .overwrite(({ iterations, maxIter, step, intercept, ...params }) => ({
    ...params,
    numIterations: iterations ?? maxIter ?? params.numIterations,
    stepSize: step ?? params.stepSize,
    fitIntercept: intercept ?? params.fitIntercept,
  }));
