// Log loss for more than two classes.
import { exp } from '../../common/exp';
import { allocate, get } from '../base/arena';
import { currentFit, paddedRows } from '../base/fit';
import { currentBooster, labelOf, setLoss } from '../boost/booster';
import { recordChances } from '../boost/gradients';

/** Few enough that their scores and chances stay in the first cache. */
const BATCH_ROWS = 128;

/** Each class has room past its last row. */
// @inline
function chancesOf(output: i32): usize {
  return currentBooster().probabilities + ((usize(output) * paddedRows()) << 3);
}

/** All trees of an iteration start from the same chances. */
function measure(from: i32, to: i32): v128 {
  const output = currentBooster().output;
  for (let row = from; output === 0 && row < to; row += BATCH_ROWS)
    findChances(row, min(row + BATCH_ROWS, to));
  return recordChances(chancesOf(output) + (usize(from) << 3), f64(output), from, to);
}

function lossOf(row: i32): f64 {
  return -Math.log(max(1e-300, get<f64>(chancesOf(i32(labelOf(row))), row)));
}

/** Two rows at a time. The rows' statistics, which are written next, hold their top scores and their totals. */
function findChances(from: i32, to: i32): void {
  const outputs = currentBooster().outputs;
  const stride = usize(currentFit().rows) << 3;
  const first = usize(from) << 3;
  const bytes = usize(to - from) << 3;
  const scores = currentBooster().scores + first;
  const notes = currentFit().statistics + 2 * first;
  for (let at: usize = 0; at < bytes; at += 16) {
    let tops = v128.load(scores + at);
    for (let k = 1; k < outputs; k++) tops = f64x2.pmax(tops, v128.load(scores + k * stride + at));
    v128.store(notes + 2 * at, tops);
    v128.store(notes + 2 * at, f64x2.splat(0), 16);
  }
  for (let k = 0; k < outputs; k++) {
    const chances = chancesOf(k) + first;
    let at: usize = 0;
    do {
      const pair = exp(f64x2.sub(v128.load(scores + k * stride + at), v128.load(notes + 2 * at)));
      v128.store(chances + at, pair);
      v128.store(notes + 2 * at, f64x2.add(v128.load(notes + 2 * at, 16), pair), 16);
      at += 16;
    } while (at < bytes);
  }
  for (let k = 0; k < outputs; k++) {
    for (let at: usize = 0, chances = chancesOf(k) + first; at < bytes; at += 16)
      v128.store(chances + at, f64x2.div(v128.load(chances + at), v128.load(notes + 2 * at, 16)));
  }
}

export function useSoftmax(): void {
  setLoss(measure, lossOf, false);
  currentBooster().probabilities = allocate(paddedRows(), currentBooster().outputs * 8);
}
