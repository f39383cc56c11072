// The pinball loss, of which absolute error is the case of a half. Splits follow the residuals' signs,
// and a leaf takes the quantile of its residuals.
import { currentBooster, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';
import { refitLeavesWith } from '../boost/leaves';
import { weightedQuantile } from '../boost/select';

function measure(from: i32, to: i32): v128 {
  const level = currentBooster().parameter;
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    const residual = scoreOf(row);
    sums = record(sums, row, level * f64(i32(residual > 0)) + (level - 1) * f64(i32(residual < 0)), 1);
  }
  return sums;
}

function lossOf(row: i32): f64 {
  const level = currentBooster().parameter;
  return max(level * scoreOf(row), (level - 1) * scoreOf(row));
}

function bestConstant(pairs: usize, count: i32): f64 {
  return weightedQuantile(pairs, count, currentBooster().parameter);
}

export function useQuantile(level: f64): void {
  setLoss(measure, lossOf, true, level);
  refitLeavesWith(bestConstant);
}
