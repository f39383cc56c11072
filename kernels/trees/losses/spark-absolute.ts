// Spark's absolute error: its first tree fits the target, and later ones the residuals' signs.
import { currentBooster, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';

function measure(from: i32, to: i32): v128 {
  const booster = currentBooster();
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    const residual = scoreOf(row);
    sums = record(
      sums,
      row,
      booster.iteration === 0 ? residual : copysign(booster.parameter, residual + 0),
      1,
    );
  }
  return sums;
}

function lossOf(row: i32): f64 {
  return abs(scoreOf(row));
}

/** `one` is 1 in the target's units. */
export function useSparkAbsolute(one: f64): void {
  setLoss(measure, lossOf, true, one);
}
