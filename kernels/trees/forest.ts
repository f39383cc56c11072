// Grows a forest in waves. Each tree is one task, so threads share nothing but the binned rows.
import { allocate, FOREST_ADDRESS, get, set } from './arena';
import { growDepthFirst, MAX_WEIGHT, sumEntries, WEIGHT_BITS } from './depth-first';
import { Cells, chooseCells, currentFit, sumBits, unitFor } from './fit';
import { allocateNodePool, Node, plantRoot, rootOf } from './node';
import { drawLimit, mix } from './random';
import { inParallel } from './team';
import { addWorkspace, workspaceOf } from './workspace';

const MAX_WAVE = 256;

@unmanaged
class Forest {
  key: u32;
  /** A row's weight is the number of these limits that its draw reaches. */
  weightLimits: usize;
  firstTree: i32;
  pools: usize;
  poolCount: i32;
}

function currentForest(): Forest {
  return changetype<Forest>(FOREST_ADDRESS);
}

/** Poisson weights with replacement; without, 1 with a chance of `rate`. */
function setWeightLimits(limits: usize, rate: f64, withReplacement: bool): void {
  let chance = withReplacement ? Math.exp(-rate) : 1 - rate;
  let total = chance;
  for (let weight: u32 = 0; weight <= MAX_WEIGHT; weight++) {
    const isLast = weight === (withReplacement ? MAX_WEIGHT : 1);
    set<u64>(limits, weight, drawLimit(isLast || total > 1 ? 1 : total));
    chance *= rate / f64(weight + 1);
    total = isLast ? 1 : total + chance;
  }
}

/** Returns the address of the statistics, where the host then puts each row's target as a double. */
export function beginForest(key: u32, rate: f64, withReplacement: bool, classes: i32, wide: bool): usize {
  const fit = currentFit();
  const forest = currentForest();
  forest.key = key;
  forest.weightLimits = allocate(MAX_WEIGHT + 1, 8);
  setWeightLimits(forest.weightLimits, rate, withReplacement);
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

/** Appends the entries of rows `from` to `to - 1`, and returns the new count. */
function drawRows(entries: usize, count: i32, key: u32, from: i32, to: i32): i32 {
  const limits = currentForest().weightLimits;
  for (let row = from; row < to; row++) {
    const draw = u64(mix(key, row));
    let weight = i32(draw >= load<u64>(limits)) + i32(draw >= load<u64>(limits, 8));
    weight += i32(draw >= load<u64>(limits, 16)) + i32(draw >= load<u64>(limits, 24));
    while (draw >= get<u64>(limits, weight)) weight++;
    set<u32>(entries, count, (row << WEIGHT_BITS) | weight);
    count += i32(weight > 0);
  }
  return count;
}

function growTree(task: i32, thread: i32): void {
  const forest = currentForest();
  const rows = currentFit().rows;
  const space = workspaceOf(thread);
  const key = mix(forest.key, forest.firstTree + task);
  let count = drawRows(space.entries, 0, mix(key, 0), 0, rows);
  // A tree that drew nothing takes every row.
  if (count === 0) for (; count < rows; count++) set<u32>(space.entries, count, (count << WEIGHT_BITS) | 1);

  const pool = get<usize>(forest.pools, task);
  const root = plantRoot(pool, mix(key, 1));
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
    space.entries = allocate(fit.rows, 4);
    space.spareEntries = allocate(fit.rows, 4);
  }
  forest.firstTree = firstTree;
  inParallel(growTree, count, threads);
}

export function waveRoot(index: i32): Node {
  return rootOf(get<usize>(currentForest().pools, index));
}
