// Huber's loss: squared for residuals up to delta, and absolute beyond.
import { get } from '../base/arena';
import { currentBooster, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';
import { refitLeavesWith } from '../boost/leaves';
import { weightedQuantile } from '../boost/select';

const MOST_STEPS = 12;
const TOLERANCE: f64 = 1e-9;

function measure(from: i32, to: i32): v128 {
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    sums = record(sums, row, clipped(scoreOf(row)), 1);
  }
  return sums;
}

function lossOf(row: i32): f64 {
  const size = abs(scoreOf(row));
  return clipped(size) * (size - clipped(size) / 2);
}

// @inline
function clipped(residual: f64): f64 {
  const delta = currentBooster().parameter;
  return max(-delta, min(delta, residual));
}

/** Where the clipped residuals sum to 0, which is within delta of the median: by Newton's steps, or else by halving. */
function bestConstant(pairs: usize, count: i32): f64 {
  const delta = currentBooster().parameter;
  let guess = weightedQuantile(pairs, count, 0.5);
  let low = guess - delta;
  let high = guess + delta;
  for (let step = 0; step < MOST_STEPS; step++) {
    let sum: f64 = 0;
    let size: f64 = 0;
    let slope: f64 = 0;
    for (let i = 0; i < count; i++) {
      const residual = get<f64>(pairs, 2 * i) - guess;
      const weight = get<f64>(pairs, 2 * i + 1);
      const pull = clipped(residual) * weight;
      sum += pull;
      size += abs(pull);
      slope += f64(i32(abs(residual) < delta)) * weight;
    }
    if (abs(sum) <= TOLERANCE * size) break;
    if (sum > 0) low = guess;
    else high = guess;
    guess += sum / slope;
    if (!(guess > low && guess < high)) guess = low / 2 + high / 2;
  }
  return guess;
}

export function useHuber(delta: f64): void {
  setLoss(measure, lossOf, true, delta);
  refitLeavesWith(bestConstant);
}
