// What the next tree must fit: each row's target (its negative gradient) and hessian. They are measured
// first, as doubles, so that they can then be rounded to the finest integers whose sums cannot overflow.
import { get, set } from '../base/arena';
import { ROUNDER, sumBits, unitFor } from '../base/cells';
import { Cells, currentFit } from '../base/fit';
import { currentBooster, SLAB_ROWS, slabCount, slabEnd } from './booster';
import { drawSample, isHeldOut } from './sample';

export const SLAB_SUMS_BYTES = 24;
const SIZES = 0;
const HESSIANS = 1;
const LOSSES = 2;
/** Enough rows to measure the targets' spread. */
const SPREAD_ROWS = 4096;

function setSlabSum(slab: i32, which: i32, sum: f64): void {
  set<f64>(currentBooster().slabSums, 3 * slab + which, sum);
}

function sumOfSlabs(which: i32): f64 {
  let total: f64 = 0;
  for (let slab = 0; slab < slabCount(); slab++) {
    total += get<f64>(currentBooster().slabSums, 3 * slab + which);
  }
  return total;
}

// @inline
export function weightOf(row: i32): f64 {
  const weights = currentBooster().weights;
  return weights ? get<f64>(weights, row) : 1;
}

/** Weighs and stores what a row asks of the next tree, and adds its target's size and its hessian to `sums`. */
// @inline
export function record(sums: v128, row: i32, target: f64, hessian: f64): v128 {
  const fit = currentFit();
  const weights = currentBooster().weights;
  let pair = f64x2(target, hessian);
  if (weights) pair = f64x2.mul(pair, v128.load64_splat(weights + (usize(row) << 3)));
  if (fit.cells === Cells.Wide) set<v128>(fit.statistics, row, pair);
  else set<f64>(fit.statistics, row, target);
  return f64x2.add(sums, f64x2.abs(pair));
}

/**
 * Records the log loss of one class, two rows at a time. `chances` are those of rows `from` to `to - 1`, and may end
 * their statistics. Only the last slab has an odd count, and room past it.
 */
export function recordChances(chances: usize, label: f64, from: i32, to: i32): v128 {
  const booster = currentBooster();
  const weights = booster.weights;
  const labels = booster.labels;
  const statistics = currentFit().statistics;
  const wanted = f64x2.splat(label);
  const ones = v128.load64_splat(PAIR_CONSTANTS, 8);
  let sums = f64x2.splat(0);
  do {
    const at = usize(from) << 3;
    const chance = v128.load(chances);
    let targets = f64x2.sub(v128.and(f64x2.eq(v128.load(labels + at), wanted), ones), chance);
    let hessians = f64x2.mul(f64x2.sub(ones, chance), chance);
    if (weights) {
      targets = f64x2.mul(targets, v128.load(weights + at));
      hessians = f64x2.mul(hessians, v128.load(weights + at));
    }
    const first = i64x2.shuffle(targets, hessians, 0, 2);
    v128.store(statistics + 2 * at, first);
    if (++from === to) return f64x2.add(sums, f64x2.abs(first));
    const second = i64x2.shuffle(targets, hessians, 1, 3);
    v128.store(statistics + 2 * at, second, 16);
    sums = f64x2.add(sums, f64x2.add(f64x2.abs(first), f64x2.abs(second)));
    chances += 16;
  } while (++from < to);
  return sums;
}

function hasHessians(): bool {
  return currentFit().cells === Cells.Wide && !currentBooster().fitsResiduals;
}

export function measureSlab(slab: i32, _thread: i32): void {
  const sums = currentBooster().measure(slab * SLAB_ROWS, slabEnd(slab));
  setSlabSum(slab, SIZES, f64x2.extract_lane(sums, 0));
  setSlabSum(slab, HESSIANS, f64x2.extract_lane(sums, 1));
}

/** Chooses the units from the measured slabs. The targets count `factor` times. */
export function chooseUnits(factor: f64): void {
  const fit = currentFit();
  fit.sumUnit = unitFor(sumOfSlabs(SIZES) * factor, sumBits());
  if (hasHessians()) fit.hessianUnit = unitFor(sumOfSlabs(HESSIANS), 63 - fit.countBits);
}

function measuredTargets(): usize {
  return currentBooster().fitsResiduals ? currentBooster().scores : currentFit().statistics;
}

/** The sum of the squared targets over the sum of the hessians, on rows spread through the table. */
export function measureChanceGain(factor: f64): void {
  const fit = currentFit();
  let squares: f64 = 0;
  let hessians: f64 = 0;
  for (let row = 0, step = max(1, fit.rows / SPREAD_ROWS) | 1; row < fit.rows; row += step) {
    const target = (get<f64>(measuredTargets(), hasHessians() ? 2 * row : row) * factor) / fit.sumUnit;
    squares += target * target;
    hessians += hasHessians() ? get<f64>(fit.statistics, 2 * row + 1) / fit.hessianUnit : 1;
  }
  fit.chanceGain = squares / max(1, hessians);
}

/** V8 rebuilds a vector constant at each use, but keeps a loaded one. The least double has the bits of the integer 1. */
const PAIR_CONSTANTS = memory.data<f64>([-Infinity, 1, 0, f64.MIN_VALUE, ROUNDER, ROUNDER * 4294967296.0]);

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
}

/** Rounds in two halves, as a target may be beyond the rounder. Every hessian becomes at least 1. */
function roundPairs(from: i32, to: i32, perUnit: f64): void {
  const fit = currentFit();
  const bits = fit.countBits;
  const factors = f64x2(perUnit, 1 / fit.hessianUnit);
  const least = v128.load(PAIR_CONSTANTS);
  const oneRow = v128.load(PAIR_CONSTANTS, 16);
  const rounder = v128.load64_splat(PAIR_CONSTANTS, 32);
  const highRounder = v128.load64_splat(PAIR_CONSTANTS, 40);
  let at = fit.statistics + (usize(from) << 4);
  const end = fit.statistics + (usize(to) << 4);
  do {
    const exact = f64x2.pmax(f64x2.mul(v128.load(at), factors), least);
    const high = f64x2.add(exact, highRounder);
    const low = f64x2.add(f64x2.sub(exact, f64x2.sub(high, highRounder)), rounder);
    const units = i64x2.add(i64x2.shl(high, 32), i64x2.sub(low, rounder));
    v128.store(at, i64x2.add(i64x2.shuffle(units, i64x2.shl(units, bits), 0, 3), oneRow));
    at += 16;
  } while (at < end);
}

/** Writes the statistics of rows `from` to `to - 1`. It also draws the tree's sample. */
export function roundRows(from: i32, to: i32, factor: f64): void {
  const fit = currentFit();
  const statistics = fit.statistics;
  const bits = i64(fit.countBits);
  const perUnit = factor / fit.sumUnit;
  const targets = measuredTargets();
  if (hasHessians()) roundPairs(from, to, perUnit);
  else if (fit.cells === Cells.Wide) {
    for (let row = from; row < to; row++) {
      set<i64>(statistics, 2 * row, i64(nearest(get<f64>(targets, row) * perUnit)));
      set<i64>(statistics, 2 * row + 1, (i64(1) << bits) + 1);
    }
  } else roundNarrow(targets, from, to, perUnit);
  drawSample(from, to);
}

export function heldOutLossSlab(slab: i32, _thread: i32): void {
  let total: f64 = 0;
  for (let row = slab * SLAB_ROWS, end = slabEnd(slab); row < end; row++) {
    if (isHeldOut(row)) total += weightOf(row) * currentBooster().lossOf(row);
  }
  setSlabSum(slab, LOSSES, total);
}

export function totalHeldOutLoss(): f64 {
  return sumOfSlabs(LOSSES);
}
