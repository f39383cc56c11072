// Log loss for two classes.
import { get, set } from '../base/arena';
import { currentFit } from '../base/fit';
import { currentBooster, labelOf, scoreOf, setLoss } from '../boost/booster';
import { recordChances } from '../boost/gradients';

/** The chances wait in the second half of the rows' statistics. */
function measure(from: i32, to: i32): v128 {
  const chances = currentFit().statistics + (usize(from + to) << 3);
  const scores = currentBooster().scores + (usize(from) << 3);
  const count = to - from;
  for (let i = 0; i < count; i++) set<f64>(chances, i, 1 + inline.always(Math.exp(-get<f64>(scores, i))));
  const ones = f64x2.splat(1);
  let at = chances;
  for (const end = chances + (usize(count >> 1) << 4); at < end; at += 16)
    v128.store(at, f64x2.div(ones, v128.load(at)));
  if (count & 1) store<f64>(at, 1 / load<f64>(at));
  return recordChances(chances, 1, from, to);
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
