// Log loss for two classes.
import { labelOf, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';

function measure(from: i32, to: i32): v128 {
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    const chance = 1 / (1 + Math.exp(-scoreOf(row)));
    sums = record(sums, row, labelOf(row) - chance, chance * (1 - chance));
  }
  return sums;
}

function lossOf(row: i32): f64 {
  return logLoss((2 * labelOf(row) - 1) * scoreOf(row));
}

export function logLoss(margin: f64): f64 {
  return max(0, -margin) + Math.log1p(Math.exp(-abs(margin)));
}

export function useLogistic(): void {
  setLoss(measure, lossOf, false);
}
