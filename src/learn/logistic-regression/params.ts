import * as z from 'zod';
import { elasticNetParams } from '../linear/params.js';

export const logisticParams = z.strictObject({
  ...elasticNetParams,
  regType: z.enum(['l1', 'l2', 'none']).optional().describe('The older spelling of elasticNetParam'),
  corrections: z.int().min(1).max(100).default(10).describe('How many past steps L-BFGS remembers'),
  threshold: z
    .number()
    .min(0)
    .max(1)
    .default(0.5)
    .describe('With two classes, the positive one is predicted above this probability'),
});

export type LogisticParams = z.infer<typeof logisticParams>;

export function penaltyOf({ regParam, elasticNetParam, regType }: LogisticParams): {
  l1: number;
  l2: number;
} {
  const strength = regType === 'none' ? 0 : regParam;
  const share = regType === 'l1' ? 1 : elasticNetParam;
  return { l1: strength * share, l2: strength * (1 - share) };
}
