// Log loss for more than two classes.
import { allocate, get } from '../base/arena';
import { currentFit } from '../base/fit';
import { BLOCK_ROWS, blockEnd, currentBooster, labelOf, ofOutput, setLoss } from '../boost/booster';
import { recordChances } from '../boost/gradients';

function measure(from: i32, to: i32): v128 {
  const chances = ofOutput(currentBooster().probabilities, currentBooster().output);
  return recordChances(chances + (usize(from) << 3), f64(currentBooster().output), from, to);
}

function lossOf(row: i32): f64 {
  return -Math.log(max(1e-300, get<f64>(ofOutput(currentBooster().probabilities, i32(labelOf(row))), row)));
}

function refresh(block: i32, _thread: i32): void {
  const booster = currentBooster();
  const stride = usize(currentFit().rows) << 3;
  const span = stride * booster.outputs;
  for (let row = block * BLOCK_ROWS, end = blockEnd(block); row < end; row++) {
    const scores = booster.scores + (usize(row) << 3);
    const shares = booster.probabilities + (usize(row) << 3);
    // A vector's maximum has no branch.
    let tops = v128.load64_zero(scores);
    for (let at = stride; at < span; at += stride) tops = f64x2.pmax(tops, v128.load64_zero(scores + at));
    const top = f64x2.extract_lane(tops, 0);
    let total: f64 = 0;
    for (let at: usize = 0; at < span; at += stride) {
      const share = Math.exp(load<f64>(scores + at) - top);
      store<f64>(shares + at, share);
      total += share;
    }
    for (let at: usize = 0; at < span; at += stride) store<f64>(shares + at, load<f64>(shares + at) / total);
  }
}

export function useSoftmax(): void {
  const booster = currentBooster();
  setLoss(measure, lossOf, false);
  booster.refresh = refresh;
  booster.probabilities = allocate(currentFit().rows, booster.outputs * 8);
}
