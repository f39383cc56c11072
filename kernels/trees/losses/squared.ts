// Squared error.
import { currentBooster, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';

function measure(from: i32, to: i32): v128 {
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    sums = record(sums, row, scoreOf(row), 1);
  }
  return sums;
}

function lossOf(row: i32): f64 {
  return scoreOf(row) * scoreOf(row);
}

function measureUnweighted(from: i32, to: i32): v128 {
  const residuals = currentBooster().scores;
  let sizes = f64x2.splat(0);
  let row = from;
  for (; row + 1 < to; row += 2) sizes = f64x2.add(sizes, f64x2.abs(v128.load(residuals + (row << 3))));
  const odd = row < to ? abs(scoreOf(row)) : 0;
  return f64x2(f64x2.extract_lane(sizes, 0) + f64x2.extract_lane(sizes, 1) + odd, 0);
}

export function useSquared(): void {
  const booster = currentBooster();
  booster.fitsResiduals = !booster.weights;
  setLoss(booster.fitsResiduals ? measureUnweighted : measure, lossOf, true);
}
