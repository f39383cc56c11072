import * as z from 'zod';
import { InputError } from '../support/errors.js';
import type { LinearModel } from './fitted.js';
import type { FeatureLabel } from './matrix.js';

/** Checks that stored JSON is a linear model of these features and outputs. */
export function checkLinearModel(json: unknown, features: FeatureLabel[], outputs: number): LinearModel {
  const perOutput = z.array(z.number()).length(outputs);
  const term = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('numeric'), fill: z.number(), scale: z.number().min(0), weights: perOutput }),
    z.object({ kind: z.literal('categorical'), weights: z.array(perOutput), droppedLast: z.boolean() }),
  ]);
  const parsed = z
    .object({
      form: z.literal('linear'),
      link: z.enum(outputs > 1 ? ['softmax'] : ['identity', 'logistic']),
      intercepts: perOutput,
      terms: z.array(term).length(features.length),
      threshold: z.number().min(0).max(1).optional(),
    })
    .safeParse(json);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    throw new InputError('damaged-model', `${['fitted', ...path].join('.')} is not valid (${message})`);
  }
  parsed.data.terms.forEach((term, index) => {
    const { name, levels } = features[index];
    if ((term.kind === 'categorical' ? term.weights.length : undefined) !== levels?.length) {
      throw new InputError('damaged-model', `the weights of the feature "${name}" do not match its encoder`);
    }
  });
  return parsed.data;
}
