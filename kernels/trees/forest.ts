// Grows a forest in waves. Each tree is one task, so threads share nothing but the binned rows.
import { mix, mixFour } from '../common/mix';
import { allocate, FOREST_ADDRESS, get, set } from './base/arena';
import { Cells, chooseCells, currentFit, sumBits, unitFor } from './base/fit';
import { allocateNodePool, Node, plantRoot, rootOf } from './base/node';
import { drawLimit } from './base/random';
import { inParallel } from './base/team';
import { addWorkspace, workspaceOf } from './base/workspace';
import { growDepthFirst, MAX_WEIGHT, sumEntries, WEIGHT_BITS } from './grow/depth-first';
import { allocateHistograms, growBySubtraction } from './grow/subtraction';

const MAX_WAVE = 256;

@unmanaged
class Forest {
  key: u32;
  /** A row's weight is the least weight plus the number of these limits that its draw, as a signed word, passes. */
  leastWeight: i32;
  weightLimits: usize;
  firstTree: i32;
  pools: usize;
  poolCount: i32;
}

function currentForest(): Forest {
  return changetype<Forest>(FOREST_ADDRESS);
}

/** Poisson weights with replacement; without, 1 with a chance of `rate`. */
function setWeightLimits(forest: Forest, rate: f64, withReplacement: bool): void {
  forest.leastWeight = i32(rate === 1 && !withReplacement);
  const limitCount = withReplacement ? i32(MAX_WEIGHT) : 1 - forest.leastWeight;
  let chance = withReplacement ? Math.exp(-rate) : 1 - rate;
  let total = chance;
  for (let weight = 0; weight <= i32(MAX_WEIGHT); weight++) {
    const lastDraw = u32(drawLimit(weight < limitCount ? min(total, 1) : 1) - 1);
    set<i32>(forest.weightLimits, weight, lastDraw ^ i32.MIN_VALUE);
    chance *= rate / f64(weight + 1);
    total += chance;
  }
}

/** Returns the address of the statistics, where the host then puts each row's target as a double. */
export function beginForest(key: u32, rate: f64, withReplacement: bool, classes: i32, wide: bool): usize {
  const fit = currentFit();
  const forest = currentForest();
  forest.key = key;
  forest.weightLimits = allocate(MAX_WEIGHT + 1, 4);
  setWeightLimits(forest, rate, withReplacement);
  forest.pools = allocate(MAX_WAVE, 4);
  forest.poolCount = 0;
  // Poisson weights pass this total with a chance below 1e-100.
  chooseCells(classes > 0 ? Cells.Classes : wide ? Cells.Wide : Cells.Narrow, classes, 2 * fit.rows + 400);
  return fit.statistics;
}

export function takeClasses(entropy: bool, maxSubsetLevels: i32): void {
  const fit = currentFit();
  fit.entropy = entropy;
  fit.maxSubsetLevels = maxSubsetLevels;
  for (let row = 0; row < fit.rows; row++) set<i64>(fit.statistics, row, i64(get<f64>(fit.statistics, row)));
}

export function takeTargets(): void {
  const fit = currentFit();
  let total: f64 = 0;
  for (let row = 0; row < fit.rows; row++) total += abs(get<f64>(fit.statistics, row));
  fit.sumUnit = unitFor(total * MAX_WEIGHT, sumBits());
  const perUnit = 1 / fit.sumUnit;
  // Backwards, as wide statistics take more room than the targets that they replace.
  for (let row = fit.rows - 1; row >= 0; row--) {
    const units = i64(nearest(get<f64>(fit.statistics, row) * perUnit));
    if (fit.cells === Cells.Wide) {
      set<i64>(fit.statistics, 2 * row, units);
      set<i64>(fit.statistics, 2 * row + 1, (i64(1) << fit.countBits) + 1);
    } else set<i64>(fit.statistics, row, (units << fit.countBits) + 1);
  }
}

// @inline
function reaches(draws: v128, limits: usize, weight: i32): v128 {
  return i32x4.gt_s(draws, v128.load32_splat(limits + (weight << 2)));
}

// @inline
function append(next: usize, entry: i32): usize {
  store<i32>(next, entry);
  return next + (usize((entry & MAX_WEIGHT) !== 0) << 2);
}

/** Lists the rows that the tree draws, four at a time, and returns their number. */
function drawRows(entries: usize, key: u32): i32 {
  const limits = currentForest().weightLimits;
  const leastWeights = i32x4.splat(currentForest().leastWeight);
  const rowCount = currentFit().rows;
  let next = entries;
  let rows = i32x4(0, 1, 2, 3);
  for (let row = 0; row < rowCount; row += 4, rows = i32x4.add(rows, i32x4.splat(4))) {
    const draws = v128.xor(mixFour(key, rows), i32x4.splat(i32.MIN_VALUE));
    let drawn = v128.or(i32x4.shl(rows, WEIGHT_BITS), leastWeights);
    drawn = i32x4.sub(i32x4.sub(drawn, reaches(draws, limits, 0)), reaches(draws, limits, 1));
    drawn = i32x4.sub(i32x4.sub(drawn, reaches(draws, limits, 2)), reaches(draws, limits, 3));
    for (let weight = 4; v128.any_true(reaches(draws, limits, weight)); weight++) {
      drawn = i32x4.sub(drawn, reaches(draws, limits, weight));
    }
    next = append(next, i32x4.extract_lane(drawn, 0));
    next = append(next, i32x4.extract_lane(drawn, 1));
    next = append(next, i32x4.extract_lane(drawn, 2));
    next = append(next, i32x4.extract_lane(drawn, 3));
  }
  while (next > entries && load<u32>(next - 4) >> WEIGHT_BITS >= u32(rowCount)) next -= 4;
  return i32((next - entries) >> 2);
}

function growTree(task: i32, thread: i32): void {
  const forest = currentForest();
  const rows = currentFit().rows;
  const space = workspaceOf(thread);
  const key = mix(forest.key, forest.firstTree + task);
  let count = drawRows(space.entries, mix(key, 0));
  // A tree that drew nothing takes every row.
  if (count === 0) for (; count < rows; count++) set<u32>(space.entries, count, (count << WEIGHT_BITS) | 1);

  const pool = get<usize>(forest.pools, task);
  const root = plantRoot(pool, mix(key, 1));
  if (space.histograms) {
    growBySubtraction(space, root, pool, count);
    return;
  }
  sumEntries(space, root, space.entries, count);
  growDepthFirst(space, root, pool, space.entries, space.spareEntries, count, 0, 0);
}

/** Grows `count` trees, at most `MAX_WAVE`. They replace the last wave's. */
export function growWave(firstTree: i32, count: i32, threads: i32): void {
  const fit = currentFit();
  const forest = currentForest();
  while (forest.poolCount < count) set<usize>(forest.pools, forest.poolCount++, allocateNodePool());
  while (fit.workspaces < threads) {
    const space = addWorkspace();
    space.entries = allocate(fit.rows + 3, 4);
    space.spareEntries = allocate(fit.rows, 4);
    space.histograms = allocateHistograms();
  }
  forest.firstTree = firstTree;
  inParallel(growTree, count, threads);
}

export function waveRoot(index: i32): Node {
  return rootOf(get<usize>(currentForest().pools, index));
}
