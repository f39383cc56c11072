// L-BFGS. With an L1 penalty it is OWL-QN: each step stays in one orthant, where that penalty is smooth.
import type { Loss } from './pass.js';
import { addScaled, difference, dot, norm } from './vectors.js';

const ENOUGH_DECREASE = 1e-4;
const STILL_STEEP = 0.9;
const MOST_TRIALS = 40;
/** A past step tells of the curvature only if the gradient changed along it. */
const LEAST_COSINE = 1e-10;
/** A gain below this share of the objective's first value is lost in rounding. */
const NOISE = 1e-16;
/** Progress is judged over this many iterations, as a single one can be slow far from the optimum. */
const WINDOW = 5;

export interface Problem {
  smooth: Loss;
  /** The L1 strength of each coordinate, repeated for each output. */
  l1: Float64Array;
  start: Float64Array;
  /** How many past steps shape the next. */
  corrections: number;
}

export interface Iterate {
  iteration: number;
  point: Float64Array;
  /** The least `tol` that this iterate satisfies. */
  progress: number;
}

interface Position {
  point: Float64Array;
  value: number;
  gradient: Float64Array;
  /** The whole objective's steepest slope: 0 for a coordinate that the L1 penalty holds at zero. */
  slope: Float64Array;
}

interface Correction {
  step: Float64Array;
  change: Float64Array;
}

/** Yields the start and then every iterate, until no step lowers the objective. The caller may stop sooner. */
export function* minimise(problem: Problem): Generator<Iterate> {
  let here = evaluate(problem, problem.start);
  const values = [here.value];
  const noise = NOISE * Math.abs(here.value);
  let history: Correction[] = [];
  for (let iteration = 0; ; iteration++) {
    const gain = iteration < WINDOW ? Number.POSITIVE_INFINITY : values[iteration - WINDOW] - here.value;
    const progress =
      Math.min(gain, norm(here.slope)) / Math.max(Math.abs(here.value), noise, Number.MIN_VALUE);
    yield { iteration, point: here.point, progress };

    let next = search(problem, here, history, noise);
    if (!next && history.length > 0) {
      history = [];
      next = search(problem, here, history, noise);
    }
    if (!next) return;
    history.push({
      step: difference(next.point, here.point),
      change: difference(next.gradient, here.gradient),
    });
    if (history.length > problem.corrections) history.shift();
    here = next;
    values.push(here.value);
  }
}

function evaluate({ smooth, l1 }: Problem, point: Float64Array): Position {
  const gradient = new Float64Array(point.length);
  const slope = new Float64Array(point.length);
  let value = smooth(point, gradient);
  for (let i = 0; i < point.length; i++) {
    const strength = l1[i % l1.length];
    value += strength * Math.abs(point[i]);
    if (point[i] !== 0) slope[i] = gradient[i] + strength * Math.sign(point[i]);
    else if (Math.abs(gradient[i]) > strength) slope[i] = gradient[i] - strength * Math.sign(gradient[i]);
  }
  return { point, value, gradient, slope };
}

/** The two-loop recursion, over the coordinates that are free to move. */
function descentDirection({ l1 }: Problem, { point, slope }: Position, history: Correction[]): Float64Array {
  const atKink = (i: number): boolean => point[i] === 0 && l1[i % l1.length] > 0;
  const free: number[] = [];
  for (let i = 0; i < point.length; i++) if (!atKink(i) || slope[i] !== 0) free.push(i);
  const pairs = history
    .map(({ step, change }) => ({ step, change, curvature: dotOver(free, step, change), share: 0 }))
    .filter(({ step, change, curvature }) => curvature > LEAST_COSINE * norm(step) * norm(change));

  const direction = new Float64Array(point.length);
  addScaled(direction, slope, -1);
  for (const pair of pairs.toReversed()) {
    pair.share = dotOver(free, pair.step, direction) / pair.curvature;
    addScaled(direction, pair.change, -pair.share);
  }
  const newest = pairs.at(-1);
  const scale = newest ? newest.curvature / dotOver(free, newest.change, newest.change) : 1 / norm(slope);
  for (let i = 0; i < direction.length; i++) direction[i] *= scale;
  for (const { step, change, curvature, share } of pairs) {
    addScaled(direction, step, share - dotOver(free, change, direction) / curvature);
  }
  // A coordinate leaves zero only downhill.
  for (let i = 0; i < direction.length; i++) if (atKink(i) && direction[i] * slope[i] >= 0) direction[i] = 0;
  return direction;
}

function dotOver(indexes: number[], a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < indexes.length; i++) total += a[indexes[i]] * b[indexes[i]];
  return total;
}

/** Shortens the step until it gains enough, or lengthens it while the objective still falls steeply. */
function search(
  problem: Problem,
  here: Position,
  history: Correction[],
  noise: number,
): Position | undefined {
  const { l1 } = problem;
  const direction = descentDirection(problem, here, history);
  const descent = -dot(direction, here.slope);
  let accepted: Position | undefined;
  let length = 1;
  for (let trial = 0; trial < MOST_TRIALS && length * descent > noise; trial++) {
    const point = here.point.slice();
    addScaled(point, direction, length);
    for (let i = 0; i < point.length; i++)
      if (point[i] * here.point[i] < 0 && l1[i % l1.length] > 0) point[i] = 0;
    const there = evaluate(problem, point);
    const promised = dot(difference(point, here.point), here.slope);
    const enough = here.value + ENOUGH_DECREASE * promised;
    if (there.value <= enough && there.value < (accepted ?? here).value) {
      if (length < 1 || -dot(direction, there.slope) <= STILL_STEEP * descent) return there;
      accepted = there;
      length *= 4;
    } else if (accepted) {
      break;
    } else {
      // The lowest point of the parabola through what is known, within safe bounds.
      const lowest = (length * descent) / (2 * (there.value - here.value + length * descent));
      length *= lowest > 0.1 ? Math.min(lowest, 0.5) : 0.1;
    }
  }
  return accepted;
}
