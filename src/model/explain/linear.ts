// A linear model's Shapley values: each term, less its mean over the training rows.
import type { LinearModel, LinearTerm } from '../fitted.js';
import { linearOutputs } from '../linear.js';
import type { RawExplainer } from './raw-explainer.js';

/** Undefined when a term lacks its means. */
export function linearExplainer(model: LinearModel): RawExplainer | undefined {
  const { intercepts, terms } = model;
  if (terms.some((term) => term.kind !== 'numeric' && !term.means)) return undefined;
  const outputs = intercepts.length;
  const means = terms.map((term) => intercepts.map((_, output) => meanOf(term, output)));
  const centred = terms.map((term, index) => ({
    ...model,
    terms: [term],
    intercepts: means[index].map((mean) => -mean),
  }));
  return {
    expected: Float64Array.from(intercepts, (intercept, output) =>
      means.reduce((sum, mean) => sum + mean[output], intercept),
    ),
    contributions: ({ rows, features }, slopes) =>
      features.map((feature, index) => {
        const values = linearOutputs(centred[index], { rows, features: [feature] });
        const sums = new Float64Array(rows);
        for (let row = 0, at = 0; row < rows; row++)
          for (let output = 0; output < outputs; output++, at++) sums[row] += slopes[at] * values[at];
        return sums;
      }),
  };
}

function meanOf(term: LinearTerm, output: number): number {
  if (term.kind === 'numeric') return term.weights[output] * term.fill;
  const weights = term.kind === 'sparse' ? term.weights[output] : term.weights.map((level) => level[output]);
  return (term.means ?? []).reduce((sum, mean, index) => sum + mean * weights[index], 0);
}
