// Solves least squares with an L2 penalty, or none, by Cholesky factorisation.
import type { ElasticNet } from '../linear/elastic-net.js';
import type { Loss } from '../linear/pass.js';
import { addScaled, dot } from '../linear/vectors.js';
import type { Gram } from './gram.js';

/**
 * Collinear columns make the equations singular, so they are factorised with this slight ridge. Refining the
 * solution removes the ridge's bias, and stays near the smallest of the equally good solutions.
 */
const RIDGE = 1e-11;
const REFINEMENTS = 20;

export function solveExactly(
  gram: Gram,
  net: ElasticNet,
  objective: Loss,
  start: Float64Array,
): Float64Array {
  const lower = factorise(gram, net);
  const point = start.slice();
  const step = new Float64Array(point.length);
  let previousGain = Number.POSITIVE_INFINITY;
  for (let round = 0; round < REFINEMENTS; round++) {
    objective(point, step);
    for (const [i, row] of lower.entries()) step[i] = (step[i] - dot(row, step, i)) / row[i];
    const gain = dot(step, step);
    // Once the gain stops shrinking, what is left is rounding error.
    if (gain > 0.9 * previousGain) break;
    previousGain = gain;
    for (let i = lower.length - 1; i >= 0; i--) {
      step[i] /= lower[i][i];
      addScaled(step.subarray(0, i), lower[i], -step[i]);
    }
    addScaled(point, step, -1);
  }
  return point;
}

/** The rows of the lower triangular factor of the objective's Hessian. */
function factorise({ covariances }: Gram, { coordinates, l2 }: ElasticNet): Float64Array[] {
  const { factors, centred, design } = coordinates;
  const hessian = (i: number, j: number): number =>
    factors[i] * (covariances[i][j] + (centred ? 0 : design.means[i] * design.means[j])) * factors[j];
  const lower: Float64Array[] = [];
  for (let i = 0; i < design.width; i++) {
    const row = new Float64Array(i + 1);
    for (let j = 0; j < i; j++) row[j] = (hessian(i, j) - dot(row, lower[j], j)) / lower[j][j];
    const diagonal = factors[i] === 0 ? 1 : hessian(i, i) + l2[i];
    row[i] = Math.sqrt(Math.max(diagonal - dot(row, row, i), 0) + RIDGE * diagonal);
    lower.push(row);
  }
  return lower;
}
