// Grows a forest in waves. Each tree is one task, so threads share nothing but the binned rows.
import { mix, mixFour } from '../common/mix';
import { allocate, FOREST_ADDRESS, get, set } from './base/arena';
import { CLASS_BITS, chooseCells, DRAW_BITS, MAX_DRAWS, sumBits, unitFor } from './base/cells';
import { drawTreeFeatures } from './base/columns';
import { Cells, currentFit } from './base/fit';
import { allocateNodePool, Node, plantRoot, rootOf } from './base/node';
import { drawLimit } from './base/random';
import { inParallel } from './base/team';
import { addWorkspace, workspaceOf } from './base/workspace';
import { equipForTrees, growWholeTree } from './grow/subtraction';

const MAX_WAVE = 256;

@unmanaged
class Forest {
  key: u32;
  /** A row is drawn `leastDraws` times, plus the number of these limits that its draw, as a signed word, passes. */
  leastDraws: i32;
  drawLimits: usize;
  firstTree: i32;
  pools: usize;
  poolCount: i32;
}

function currentForest(): Forest {
  return changetype<Forest>(FOREST_ADDRESS);
}

/** Poisson counts with replacement; without, 1 with a chance of `rate`. */
function setDrawLimits(forest: Forest, rate: f64, withReplacement: bool): void {
  forest.leastDraws = i32(rate === 1 && !withReplacement);
  const limitCount = withReplacement ? i32(MAX_DRAWS) : 1 - forest.leastDraws;
  let chance = withReplacement ? Math.exp(-rate) : 1 - rate;
  let total = chance;
  for (let times = 0; times <= i32(MAX_DRAWS); times++) {
    const lastDraw = u32(drawLimit(times < limitCount ? min(total, 1) : 1) - 1);
    set<i32>(forest.drawLimits, times, lastDraw ^ i32.MIN_VALUE);
    chance *= rate / f64(times + 1);
    total += chance;
  }
}

/** Returns the address of the statistics, where the host then puts each row's target as a double. Weights need `wide`. */
export function beginForest(key: u32, rate: f64, withReplacement: bool, classes: i32, wide: bool): usize {
  const fit = currentFit();
  const forest = currentForest();
  forest.key = key;
  forest.drawLimits = allocate(MAX_DRAWS + 1, 4);
  setDrawLimits(forest, rate, withReplacement);
  forest.pools = allocate(MAX_WAVE, 4);
  forest.poolCount = 0;
  // Poisson counts pass this total with a chance below 1e-100.
  chooseCells(classes > 0 ? Cells.Classes : wide ? Cells.Wide : Cells.Narrow, classes, 2 * fit.rows + 400);
  fit.hessiansAreWeights = true;
  drawTreeFeatures(0);
  return fit.statistics;
}

function rowWeight(weights: usize, row: i32): f64 {
  return weights ? get<f64>(weights, row) : 1;
}

/** Chooses the unit in which weights are counted above the rows, if no row's may need more than `rowBits` bits. */
function weightUnit(weights: usize, rowBits: i32): f64 {
  const fit = currentFit();
  if (!weights) return 1;
  let total: f64 = 0;
  let largest: f64 = 0;
  for (let row = 0; row < fit.rows; row++) {
    total += get<f64>(weights, row);
    largest = max(largest, get<f64>(weights, row));
  }
  return max(unitFor(total * MAX_DRAWS, 63 - fit.countBits), unitFor(largest, rowBits - fit.countBits));
}

function weightWord(weight: f64, unit: f64): i64 {
  return (max<i64>(1, i64(nearest(weight / unit))) << currentFit().countBits) + 1;
}

/** `weights` is 0, or the address of a double for each row. */
export function takeClasses(weights: usize, entropy: bool, maxSubsetLevels: i32): void {
  const fit = currentFit();
  fit.entropy = entropy;
  fit.maxSubsetLevels = maxSubsetLevels;
  const unit = weightUnit(weights, 63 - CLASS_BITS);
  // A class's whole word serves as its weight: the row count adds less than a unit.
  if (weights) fit.hessianUnit = unit / f64(1 << fit.countBits);
  // Backwards, as two words take more room than the targets that they replace.
  for (let row = fit.rows - 1; row >= 0; row--) {
    const label = i64(get<f64>(fit.statistics, row));
    const word = weights ? weightWord(get<f64>(weights, row), unit) : 1;
    if (fit.classes === 2) set<v128>(fit.statistics, row, i64x2(word * (1 - label), word * label));
    else set<i64>(fit.statistics, row, (word << CLASS_BITS) | label);
  }
}

export function takeTargets(weights: usize): void {
  const fit = currentFit();
  let total: f64 = 0;
  for (let row = 0; row < fit.rows; row++)
    total += abs(get<f64>(fit.statistics, row)) * rowWeight(weights, row);
  fit.sumUnit = unitFor(total * MAX_DRAWS, sumBits());
  fit.hessianUnit = weightUnit(weights, 63);
  const perUnit = 1 / fit.sumUnit;
  for (let row = fit.rows - 1; row >= 0; row--) {
    const word = weightWord(rowWeight(weights, row), fit.hessianUnit);
    // The rounded weight, so that a leaf's value stays a mean of its targets.
    const weight = f64(word >> fit.countBits) * fit.hessianUnit;
    const units = i64(nearest(get<f64>(fit.statistics, row) * weight * perUnit));
    if (fit.cells === Cells.Wide) set<v128>(fit.statistics, row, i64x2(units, word));
    else set<i64>(fit.statistics, row, (units << fit.countBits) + 1);
  }
}

// @inline
function reaches(draws: v128, limits: usize, times: i32): v128 {
  return i32x4.gt_s(draws, v128.load32_splat(limits + (times << 2)));
}

// @inline
function append(next: usize, entry: i32): usize {
  store<i32>(next, entry);
  return next + (usize((entry & MAX_DRAWS) !== 0) << 2);
}

/** Lists the rows that the tree draws, four at a time, and returns their number. */
function drawRows(entries: usize, key: u32): i32 {
  const limits = currentForest().drawLimits;
  const leastDraws = i32x4.splat(currentForest().leastDraws);
  const rowCount = currentFit().rows;
  let next = entries;
  let rows = i32x4(0, 1, 2, 3);
  for (let row = 0; row < rowCount; row += 4, rows = i32x4.add(rows, i32x4.splat(4))) {
    const draws = v128.xor(mixFour(key, rows), i32x4.splat(i32.MIN_VALUE));
    let drawn = v128.or(i32x4.shl(rows, DRAW_BITS), leastDraws);
    drawn = i32x4.sub(i32x4.sub(drawn, reaches(draws, limits, 0)), reaches(draws, limits, 1));
    drawn = i32x4.sub(i32x4.sub(drawn, reaches(draws, limits, 2)), reaches(draws, limits, 3));
    for (let times = 4; v128.any_true(reaches(draws, limits, times)); times++) {
      drawn = i32x4.sub(drawn, reaches(draws, limits, times));
    }
    next = append(next, i32x4.extract_lane(drawn, 0));
    next = append(next, i32x4.extract_lane(drawn, 1));
    next = append(next, i32x4.extract_lane(drawn, 2));
    next = append(next, i32x4.extract_lane(drawn, 3));
  }
  while (next > entries && load<u32>(next - 4) >> DRAW_BITS >= u32(rowCount)) next -= 4;
  return i32((next - entries) >> 2);
}

function growTree(task: i32, thread: i32): void {
  const forest = currentForest();
  const rows = currentFit().rows;
  const space = workspaceOf(thread);
  const key = mix(forest.key, forest.firstTree + task);
  let count = drawRows(space.entries, mix(key, 0));
  // A tree that drew nothing takes every row.
  if (count === 0) for (; count < rows; count++) set<u32>(space.entries, count, (count << DRAW_BITS) | 1);

  const pool = get<usize>(forest.pools, task);
  growWholeTree(space, plantRoot(pool, mix(key, 1)), pool, count, false);
}

/** Grows `count` trees, at most `MAX_WAVE`. They replace the last wave's. */
export function growWave(firstTree: i32, count: i32, threads: i32): void {
  const fit = currentFit();
  const forest = currentForest();
  while (forest.poolCount < count) set<usize>(forest.pools, forest.poolCount++, allocateNodePool());
  while (fit.workspaces < threads) equipForTrees(addWorkspace());
  forest.firstTree = firstTree;
  inParallel(growTree, count, threads);
}

export function waveRoot(index: i32): Node {
  return rootOf(get<usize>(currentForest().pools, index));
}
