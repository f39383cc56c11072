// The Tweedie deviance of a power from 1, which is Poisson's, up to 2. A score is the log of the prediction.
import { currentBooster, labelOf, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';

function measure(from: i32, to: i32): v128 {
  const power = currentBooster().parameter;
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    const score = scoreOf(row);
    const seen = power === 1 ? labelOf(row) : labelOf(row) * Math.exp((1 - power) * score);
    const expected = Math.exp((2 - power) * score);
    sums = record(sums, row, seen - expected, (power - 1) * seen + (2 - power) * expected);
  }
  return sums;
}

function lossOf(row: i32): f64 {
  const power = currentBooster().parameter;
  const score = scoreOf(row);
  const seen = power === 1 ? score : Math.exp((1 - power) * score) / (1 - power);
  return Math.exp((2 - power) * score) / (2 - power) - labelOf(row) * seen;
}

export function useTweedie(power: f64): void {
  setLoss(measure, lossOf, false, power);
}
