// Grows the top of a forest's tree. It sums every feature for the smaller child of each split, and takes that from
// the parent for the larger. While nodes are large and draw a good share of the features, that is less work than
// summing the drawn features for both.
import { allocate } from '../base/arena';
import { binCount, Cells, currentFit } from '../base/fit';
import { LEAF, Node } from '../base/node';
import { Workspace } from '../base/workspace';
import { maySplit, searchHistogram } from '../split/search';
import { growDepthFirst, MAX_WEIGHT, partition, setRootTotals, WEIGHT_BITS } from './depth-first';
import { addRow, clearHistogram, FEATURE_CELLS, MAX_WIDTH, subtractHistogram } from './histogram';

/** Only the smaller child needs a new histogram, so a path has one for each halving of the rows. */
const MOST_HISTOGRAMS = 29;
const MOST_HISTOGRAM_BYTES = 1 << 20;
/** Rough instructions: for a row in any pass, for one of its features here and in the other grower, and for a cell. */
const ROW_COST = 12;
const FEATURE_COST = 5;
const DRAWN_FEATURE_COST = 8;
const CELL_COST = 4;

function histogramBytes(): i32 {
  return currentFit().features * FEATURE_CELLS * currentFit().cellBytes;
}

function isCheaper(rows: i32, smallerRows: i32, cells: i32): bool {
  const fit = currentFit();
  const here = f64(smallerRows) * f64(ROW_COST + FEATURE_COST * fit.features) + f64(CELL_COST * cells);
  return here < f64(rows) * f64(ROW_COST + DRAWN_FEATURE_COST * fit.nodeFeatureCount);
}

/** Room for one thread's histograms, or 0 when this grower does not suit the fit. */
export function allocateHistograms(): usize {
  const fit = currentFit();
  const isOneVector = fit.cells !== Cells.Classes || fit.classes === 2;
  const fits = isOneVector && fit.features <= MOST_HISTOGRAM_BYTES / (FEATURE_CELLS * 16);
  // The smaller child has about a third of the rows.
  if (!fits || !isCheaper(3, 1, 0)) return 0;
  return allocate(min(fit.maxDepth + 1, MOST_HISTOGRAMS), histogramBytes());
}

// @inline
function weighted<T>(statistics: usize, row: usize, weight: i64, isClasses: bool): T {
  if (!isVector<T>()) return (load<i64>(statistics + (row << 3)) * weight) as T;
  if (isClasses) {
    const second = load<i64>(statistics + (row << 3)) * weight;
    return i64x2(weight - second, second) as T;
  }
  const own = statistics + (row << 4);
  return i64x2(load<i64>(own) * weight, load<i64>(own, 8) * weight) as T;
}

function addEntries<T>(histogram: usize, entries: usize, count: i32, feature: i32, width: i32): void {
  const fit = currentFit();
  const bins = fit.bins + feature;
  const features = usize(fit.features);
  const statistics = fit.statistics;
  const isClasses = fit.cells === Cells.Classes;
  for (const end = entries + (count << 2); entries < end; entries += 4) {
    const entry = load<u32>(entries);
    const row = usize(entry >> WEIGHT_BITS);
    addRow<T, u8>(
      histogram,
      bins + row * features,
      weighted<T>(statistics, row, i64(entry & MAX_WEIGHT), isClasses),
      width,
    );
  }
}

function sumAll(histogram: usize, entries: usize, count: i32): void {
  const fit = currentFit();
  clearHistogram(histogram);
  for (let feature = 0; feature < fit.features; feature += MAX_WIDTH) {
    const width = min(MAX_WIDTH, fit.features - feature);
    const group = histogram + feature * FEATURE_CELLS * fit.cellBytes;
    if (fit.cells === Cells.Narrow) addEntries<i64>(group, entries, count, feature, width);
    else addEntries<v128>(group, entries, count, feature, width);
  }
}

/** `histogram` holds the node's sums, and the memory after it is free. */
function grow(
  space: Workspace,
  node: Node,
  pool: usize,
  entries: usize,
  spare: usize,
  count: i32,
  histogram: usize,
  cells: i32,
): void {
  if (count > 1 && maySplit(node)) searchHistogram(space, node, histogram, pool);
  if (node.feature === LEAF || !(maySplit(node.left) || maySplit(node.right))) return;
  const left = partition(space, node, entries, spare, count);
  const isLeftSmaller = 2 * left <= count;
  const smaller = isLeftSmaller ? node.left : node.right;
  const larger = isLeftSmaller ? node.right : node.left;
  const smallerCount = isLeftSmaller ? left : count - left;
  const smallerAt = isLeftSmaller ? 0 : left << 2;
  const largerAt = isLeftSmaller ? left << 2 : 0;
  if (!isCheaper(count, smallerCount, cells)) {
    growDepthFirst(space, smaller, pool, spare + smallerAt, entries + smallerAt, smallerCount, 0, 0);
    growDepthFirst(space, larger, pool, spare + largerAt, entries + largerAt, count - smallerCount, 0, 0);
    return;
  }
  const next = histogram + histogramBytes();
  sumAll(next, spare + smallerAt, smallerCount);
  subtractHistogram(histogram, next);
  grow(space, smaller, pool, spare + smallerAt, entries + smallerAt, smallerCount, next, cells);
  grow(space, larger, pool, spare + largerAt, entries + largerAt, count - smallerCount, histogram, cells);
}

/** Grows a tree from the workspace's first `count` entries. The rows must be laid out one after another. */
export function growBySubtraction(space: Workspace, root: Node, pool: usize, count: i32): void {
  let cells = 0;
  for (let feature = 0; feature < currentFit().features; feature++) cells += binCount(feature) + 1;
  sumAll(space.histograms, space.entries, count);
  setRootTotals(root, space.histograms, binCount(0) + 1);
  grow(space, root, pool, space.entries, space.spareEntries, count, space.histograms, cells);
}
