// Spark's log loss: first-order, on labels of -1 and 1, which its first tree fits as they are.
import { currentBooster, labelOf, scoreOf, setLoss } from '../boost/booster';
import { record } from '../boost/gradients';
import { logLoss } from './logistic';

function measure(from: i32, to: i32): v128 {
  let sums = f64x2.splat(0);
  for (let row = from; row < to; row++) {
    const label = 2 * labelOf(row) - 1;
    const margin = 2 * label * scoreOf(row);
    sums = record(
      sums,
      row,
      currentBooster().iteration === 0 ? label : (4 * label) / (1 + Math.exp(margin)),
      1,
    );
  }
  return sums;
}

function lossOf(row: i32): f64 {
  return logLoss((2 * labelOf(row) - 1) * scoreOf(row) * 2);
}

export function useSparkLogistic(): void {
  setLoss(measure, lossOf, false);
}
