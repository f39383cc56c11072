// What the next tree must fit: each row's target (its negative gradient) and hessian. They are measured
// first, as doubles, so that they can then be rounded to the finest integers whose sums cannot overflow.
import { mix } from '../../common/mix';
import { get, set } from '../base/arena';
import { Cells, currentFit, sumBits, unitFor } from '../base/fit';
import { BLOCK_ROWS, blockCount, blockEnd, currentBooster, Loss, ofOutput } from './booster';

export const BLOCK_SUMS_BYTES = 24;
const SIZES = 0;
const HESSIANS = 1;
const LOSSES = 2;
const EVERY_DRAW: u64 = 1 << 32;

function setBlockSum(block: i32, which: i32, sum: f64): void {
  set<f64>(currentBooster().blockSums, 3 * block + which, sum);
}

function sumOfBlocks(which: i32): f64 {
  let total: f64 = 0;
  for (let block = 0; block < blockCount(); block++) {
    total += get<f64>(currentBooster().blockSums, 3 * block + which);
  }
  return total;
}

function isHeldOut(row: i32): bool {
  const booster = currentBooster();
  return u64(mix(booster.heldOutKey, row)) < booster.heldOutLimit;
}

export function softmaxBlock(block: i32, _thread: i32): void {
  const booster = currentBooster();
  const stride = usize(currentFit().rows) << 3;
  const span = stride * booster.outputs;
  for (let row = block * BLOCK_ROWS, end = blockEnd(block); row < end; row++) {
    const scores = booster.scores + (usize(row) << 3);
    const shares = booster.probabilities + (usize(row) << 3);
    let top = load<f64>(scores);
    for (let at = stride; at < span; at += stride) top = max(top, load<f64>(scores + at));
    let total: f64 = 0;
    for (let at: usize = 0; at < span; at += stride) {
      const share = Math.exp(load<f64>(scores + at) - top);
      store<f64>(shares + at, share);
      total += share;
    }
    for (let at: usize = 0; at < span; at += stride) store<f64>(shares + at, load<f64>(shares + at) / total);
  }
}

function measureResiduals(block: i32): void {
  const residuals = currentBooster().scores;
  const end = blockEnd(block);
  let sizes = f64x2.splat(0);
  let row = block * BLOCK_ROWS;
  for (; row + 1 < end; row += 2) sizes = f64x2.add(sizes, f64x2.abs(v128.load(residuals + (row << 3))));
  const odd = row < end ? abs(get<f64>(residuals, row)) : 0;
  setBlockSum(block, SIZES, f64x2.extract_lane(sizes, 0) + f64x2.extract_lane(sizes, 1) + odd);
}

function measureSparkTargets(block: i32): void {
  const booster = currentBooster();
  let sizes: f64 = 0;
  for (let row = block * BLOCK_ROWS, end = blockEnd(block); row < end; row++) {
    const label = 2 * get<f64>(booster.labels, row) - 1;
    const margin = 2 * label * get<f64>(booster.scores, row);
    const target = booster.iteration === 0 ? label : (4 * label) / (1 + Math.exp(margin));
    set<f64>(currentFit().statistics, row, target);
    sizes += abs(target);
  }
  setBlockSum(block, SIZES, sizes);
}

function measureNewtonTargets(block: i32): void {
  const booster = currentBooster();
  const statistics = currentFit().statistics;
  const isSoftmax = booster.loss === Loss.Softmax;
  const source = isSoftmax ? ofOutput(booster.probabilities, booster.output) : booster.scores;
  const positive = f64(isSoftmax ? booster.output : 1);
  let sizes: f64 = 0;
  let hessians: f64 = 0;
  for (let row = block * BLOCK_ROWS, end = blockEnd(block); row < end; row++) {
    const chance = isSoftmax ? get<f64>(source, row) : 1 / (1 + Math.exp(-get<f64>(source, row)));
    const target = f64(i32(get<f64>(booster.labels, row) === positive)) - chance;
    const hessian = chance * (1 - chance);
    set<f64>(statistics, 2 * row, target);
    set<f64>(statistics, 2 * row + 1, hessian);
    sizes += abs(target);
    hessians += hessian;
  }
  setBlockSum(block, SIZES, sizes);
  setBlockSum(block, HESSIANS, hessians);
}

export function hasHessians(): bool {
  const loss = currentBooster().loss;
  return loss === Loss.Logistic || loss === Loss.Softmax;
}

export function measureBlock(block: i32, _thread: i32): void {
  if (hasHessians()) measureNewtonTargets(block);
  else if (currentBooster().loss === Loss.Squared) measureResiduals(block);
  else measureSparkTargets(block);
}

/** Chooses the units from the measured blocks. The targets count `factor` times. */
export function chooseUnits(factor: f64): void {
  const fit = currentFit();
  fit.sumUnit = unitFor(sumOfBlocks(SIZES) * factor, sumBits());
  if (hasHessians()) fit.hessianUnit = unitFor(sumOfBlocks(HESSIANS), 63 - fit.countBits);
}

/** Adding this to a double below 2^51 rounds it, and leaves the integer in the low bits. */
const ROUNDER: f64 = 6755399441055744.0;

function roundNarrow(targets: usize, from: i32, to: i32, perUnit: f64): void {
  const fit = currentFit();
  const statistics = fit.statistics;
  const bits = fit.countBits;
  const factor = f64x2.splat(perUnit);
  const rounder = f64x2.splat(ROUNDER);
  const oneRow = i64x2.splat(1);
  for (let at = usize(from) << 3, end = usize(to) << 3; at < end; at += 16) {
    const units = i64x2.sub(f64x2.add(f64x2.mul(v128.load(targets + at), factor), rounder), rounder);
    v128.store(statistics + at, i64x2.add(i64x2.shl(units, bits), oneRow));
  }
  // The last pair may have reached into the padding.
  if (to & 1) set<i64>(statistics, to, 0);
}

/** Writes the statistics of rows `from` to `to - 1`. A row outside the tree's sample gets zeros. */
export function roundRows(from: i32, to: i32, factor: f64): void {
  const fit = currentFit();
  const booster = currentBooster();
  const statistics = fit.statistics;
  const bits = i64(fit.countBits);
  const perUnit = factor / fit.sumUnit;
  const targets = booster.loss === Loss.Squared ? booster.scores : statistics;
  if (hasHessians()) {
    const perHessianUnit = 1 / fit.hessianUnit;
    for (let at = 2 * from; at < 2 * to; at += 2) {
      const hessian = max<i64>(1, i64(nearest(get<f64>(statistics, at + 1) * perHessianUnit)));
      set<i64>(statistics, at, i64(nearest(get<f64>(statistics, at) * perUnit)));
      set<i64>(statistics, at + 1, (hessian << bits) + 1);
    }
  } else if (fit.cells === Cells.Wide) {
    for (let row = from; row < to; row++) {
      set<i64>(statistics, 2 * row, i64(nearest(get<f64>(targets, row) * perUnit)));
      set<i64>(statistics, 2 * row + 1, (i64(1) << bits) + 1);
    }
  } else roundNarrow(targets, from, to, perUnit);
  if (booster.heldOutLimit > 0 || booster.sampleLimit < EVERY_DRAW) dropUnsampled(from, to);
}

function dropUnsampled(from: i32, to: i32): void {
  const fit = currentFit();
  const booster = currentBooster();
  for (let row = from; row < to; row++) {
    const sampled = i64(u64(mix(booster.sampleKey, row)) < booster.sampleLimit);
    const keep = -(sampled & i64(!isHeldOut(row)));
    const own = fit.statistics + usize(row) * fit.cellBytes;
    store<i64>(own, load<i64>(own) & keep);
    if (fit.cells === Cells.Wide) store<i64>(own, load<i64>(own, 8) & keep, 8);
  }
}

function lossOf(row: i32): f64 {
  const booster = currentBooster();
  const score = get<f64>(booster.scores, row);
  if (booster.loss === Loss.Squared) return score * score;
  const label = get<f64>(booster.labels, row);
  if (booster.loss === Loss.Softmax) {
    return -Math.log(max(1e-300, get<f64>(ofOutput(booster.probabilities, i32(label)), row)));
  }
  const margin = (2 * label - 1) * score * (booster.loss === Loss.SparkLogistic ? 2 : 1);
  return max(0, -margin) + Math.log1p(Math.exp(-abs(margin)));
}

export function heldOutLossBlock(block: i32, _thread: i32): void {
  let total: f64 = 0;
  for (let row = block * BLOCK_ROWS, end = blockEnd(block); row < end; row++) {
    if (isHeldOut(row)) total += lossOf(row);
  }
  setBlockSum(block, LOSSES, total);
}

export function totalHeldOutLoss(): f64 {
  return sumOfBlocks(LOSSES);
}
