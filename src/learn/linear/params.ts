import * as z from 'zod';
import type { FitContext } from '../learner.js';
import type { Iterate } from './quasi-newton.js';

const DEFAULT_MAX_ITER = 100;

/** The parameters of every linear learner. */
export const sharedParams = {
  regParam: z.number().min(0).max(1e12).default(0).describe('The strength of the penalty'),
  dropLast: z.boolean().default(false).describe("Leave out each categorical feature's last one-hot column"),
  maxCategories: z
    .int()
    .min(2)
    .max(32_767)
    .default(1000)
    .describe('The most levels of one categorical feature; rarer ones are pooled'),
};

export const elasticNetParams = {
  ...sharedParams,
  elasticNetParam: z
    .number()
    .min(0)
    .max(1)
    .default(0)
    .describe("L1's share of the penalty: 0 is ridge, 1 is lasso"),
  maxIter: z.int().min(0).max(1_000_000).default(DEFAULT_MAX_ITER).describe('The most solver iterations'),
  tol: z.number().min(0).default(1e-6).describe('Stop when the relative gain or slope is this small'),
  fitIntercept: z.boolean().default(true).describe('Fit an intercept, which is never penalised'),
  standardization: z.boolean().default(true).describe('Penalise the weights of standardised columns'),
  standardizeCategories: z
    .boolean()
    .default(true)
    .describe('With false, one-hot columns are not standardised, so rare levels are shrunk more'),
};

interface Stopping {
  maxIter: number;
  tol: number;
}

export function hasStopped({ maxIter, tol }: Stopping, { iteration, progress }: Iterate): boolean {
  return iteration >= maxIter || progress <= tol;
}

/** A small `maxIter` is taken to be deliberate. */
export function warnIfCutShort({ maxIter, tol }: Stopping, end: Iterate, context: FitContext): void {
  if (maxIter < DEFAULT_MAX_ITER || end.iteration < maxIter || end.progress <= tol) return;
  context.warn(
    'not-converged',
    `A linear model was still improving after maxIter = ${maxIter} iterations. Raise maxIter, regParam or tol.`,
  );
}
