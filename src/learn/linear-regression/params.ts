import * as z from 'zod';
import { elasticNetParams } from '../linear/params.js';

export const regressionParams = z.strictObject({
  ...elasticNetParams,
  solver: z
    .enum(['auto', 'normal', 'l-bfgs', 'adaptive'])
    .default('auto')
    .describe(
      'normal solves a fit without L1 exactly; l-bfgs always iterates; auto is normal up to 4,096 columns; ' +
        'adaptive is normal only where that is quicker',
    ),
});

export type RegressionParams = z.infer<typeof regressionParams>;

/** Spark's limit for its normal equations. */
export const MOST_NORMAL_COLUMNS = 4096;
