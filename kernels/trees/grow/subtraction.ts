// Grows a whole tree on one thread, from rows that lie one after another. Near the root it sums every feature for the
// smaller child of each split, and takes that from the parent for the larger. It hands a node to the depth-first
// grower once that has less to do: when the node is small, or draws few of the features.
import { allocate, clear, get } from '../base/arena';
import { addCells, addTo, cellBytesOf, DRAW_BITS, MAX_DRAWS, valueOfRow, wordOfRow } from '../base/cells';
import { FEATURE_CELLS, histogramBytes } from '../base/columns';
import { binsAt, currentFit } from '../base/fit';
import { Node, setTotalsFromCell } from '../base/node';
import { Workspace } from '../base/workspace';
import { addSparseRow, entriesPerRow } from '../bins/sparse';
import { maySplit, searchHistogram } from '../split/search';
import { growOrDefer } from './deferred';
import { BINS_PER_FEW_ROW, growDepthFirst, hasChildToSplit } from './depth-first';
import { addRow, clearSpans, MAX_WIDTH, spanStart, subtractHistogram, usesEverySlot } from './histogram';
import { noteLeaves, partition } from './partition';

/** Only the smaller child needs a new histogram, so a path has one for each halving of the rows. */
const MOST_HISTOGRAMS = 29;
const MOST_BYTES: f64 = 64e6;
/** Rough instructions: for a row in any pass, for one of its values here and in the other grower, and for a word. */
const ROW_COST: f64 = 12;
const VALUE_COST: f64 = 5;
const DRAWN_VALUE_COST: f64 = 8;
const WORD_COST: f64 = 2;
/** A sparse entry costs as much as this many dense values. */
const ENTRY_VALUES: f64 = 2;

function summingCost(rows: i32): f64 {
  const fit = currentFit();
  const valueCost = fit.cellBytes > 16 ? DRAWN_VALUE_COST : VALUE_COST;
  return f64(rows) * (ROW_COST + valueCost * (f64(fit.treeDenseCount) + ENTRY_VALUES * entriesPerRow()));
}

function drawnCost(rows: i32): f64 {
  const fit = currentFit();
  const dense = (f64(fit.treeDenseCount) * f64(fit.nodeFeatureCount)) / f64(fit.treeFeatureCount);
  return f64(rows) * (ROW_COST + DRAWN_VALUE_COST * (dense + ENTRY_VALUES * entriesPerRow()));
}

function cellsCost(): f64 {
  return WORD_COST * f64(currentFit().treeCells) * f64(currentFit().cellBytes >> 3);
}

/** Whether so few rows would leave most of a histogram empty. */
function isSmall(rows: i32): bool {
  const fit = currentFit();
  return f64(rows) * BINS_PER_FEW_ROW * (f64(fit.treeDenseCount) + entriesPerRow()) < f64(fit.treeCells);
}

/** Gives a workspace the room to grow whole trees. The features of a tree must have been drawn. */
export function equipForTrees(space: Workspace): void {
  const fit = currentFit();
  space.entries = allocate(fit.rows + 3, 4);
  space.spareEntries = allocate(fit.rows, 4);
  const histograms = min(min(fit.maxDepth + 1, MOST_HISTOGRAMS), 33 - clz(fit.rows));
  const bytes = (f64(fit.sparseCells) + f64(fit.denseFeatures) * FEATURE_CELLS) * f64(fit.cellBytes);
  // The smaller child has about a third of the rows.
  const suits = f64(histograms) * bytes <= MOST_BYTES && summingCost(1) < drawnCost(3);
  space.histograms = suits ? allocate(histograms, histogramBytes()) : 0;
}

function addDense<T, Layout>(
  histogram: usize,
  entries: usize,
  count: i32,
  sign: i64,
  span: i32,
  width: i32,
): void {
  const fit = currentFit();
  const bins = sizeof<Layout>() === 1 ? binsAt(span, 0) : fit.bins;
  const offsets = fit.treeOffsets + (span << 2);
  const rowBytes = usize(fit.rowBytes);
  const statistics = fit.statistics;
  const end = entries + (count << 2);
  do {
    const entry = load<u32>(entries);
    entries += 4;
    const row = usize(entry >> DRAW_BITS);
    const value = valueOfRow<T>(statistics, row, sign * i64(entry & MAX_DRAWS));
    if (isVector<T>() || isSigned<T>())
      addRow<T, Layout>(histogram, bins + row * rowBytes, offsets, value, width);
    else {
      const cells = histogram + wordOfRow<T>(statistics, row);
      for (let i = 0; i < width; i++) {
        addTo<T>(cells + (i * FEATURE_CELLS + get<u8>(bins + row * rowBytes, i)) * cellBytesOf<T>(), value);
      }
    }
  } while (entries < end);
}

function addAllDense<T>(histogram: usize, entries: usize, count: i32, sign: i64): void {
  const fit = currentFit();
  for (let span = 0; count > 0 && span < fit.treeDenseCount; span += MAX_WIDTH) {
    const width = min(MAX_WIDTH, fit.treeDenseCount - span);
    if (usesEverySlot()) addDense<T, u8>(histogram + spanStart(span), entries, count, sign, span, width);
    else addDense<T, u32>(histogram + spanStart(span), entries, count, sign, span, width);
  }
}

/** Adds the entries' rows to a histogram, times `sign`. */
function addAll<T>(histogram: usize, entries: usize, count: i32, sign: i64): void {
  const fit = currentFit();
  addAllDense<T>(histogram, entries, count, sign);
  for (let i = 0; fit.sparseCells > 0 && i < count; i++) {
    const row = get<u32>(entries, i) >> DRAW_BITS;
    const value = valueOfRow<T>(fit.statistics, row, sign * i64(get<u32>(entries, i) & MAX_DRAWS));
    addSparseRow<T>(histogram + wordOfRow<T>(fit.statistics, row), row, value);
  }
}

/** `histogram` holds the node's sums, and the memory after it is free. */
function grow<T>(
  space: Workspace,
  node: Node,
  pool: usize,
  entries: usize,
  spare: usize,
  count: i32,
  histogram: usize,
): void {
  if (count > 1 && maySplit(node)) searchHistogram(space, node, histogram, pool);
  if (!hasChildToSplit(node)) {
    noteLeaves(space, node, entries, spare, count);
    return;
  }
  const left = partition(space, node, entries, spare, count);
  const isLeftSmaller = 2 * left <= count;
  const smaller = isLeftSmaller ? node.left : node.right;
  const larger = isLeftSmaller ? node.right : node.left;
  const smallerCount = isLeftSmaller ? left : count - left;
  const largerCount = count - smallerCount;
  const smallerAt = isLeftSmaller ? 0 : left << 2;
  const largerAt = isLeftSmaller ? left << 2 : 0;

  const sumsSmaller = !isSmall(smallerCount) && maySplit(smaller);
  const here = summingCost(smallerCount) + (sumsSmaller ? cellsCost() : 0);
  const subtracts = !isSmall(largerCount) && here < drawnCost(sumsSmaller ? count : largerCount);
  if (subtracts && sumsSmaller) {
    const next = histogram + histogramBytes();
    clearSpans(next, -1, currentFit().treeDenseCount);
    addAll<T>(next, spare + smallerAt, smallerCount, 1);
    subtractHistogram(histogram, next);
    grow<T>(space, smaller, pool, spare + smallerAt, entries + smallerAt, smallerCount, next);
  } else {
    if (subtracts) addAll<T>(histogram, spare + smallerAt, smallerCount, -1);
    growOrDefer(space, smaller, pool, spare + smallerAt, entries + smallerAt, smallerCount);
  }
  if (subtracts) grow<T>(space, larger, pool, spare + largerAt, entries + largerAt, largerCount, histogram);
  else growOrDefer(space, larger, pool, spare + largerAt, entries + largerAt, largerCount);
}

function growFromRoot<T>(space: Workspace, root: Node, pool: usize, count: i32, hasSparseSums: bool): void {
  const fit = currentFit();
  const subtracts = space.histograms !== 0 && !isSmall(count);
  clear(space.total, fit.cellBytes);
  if (subtracts) {
    clearSpans(space.histograms, hasSparseSums ? 0 : -1, fit.treeDenseCount);
    if (hasSparseSums) addAllDense<T>(space.histograms, space.entries, count, 1);
    else addAll<T>(space.histograms, space.entries, count, 1);
  }
  if (subtracts && fit.treeDenseCount > 0)
    addCells(space.total, space.histograms + spanStart(0), get<i32>(fit.treeCellCounts, 0));
  else {
    for (let i = 0; i < count; i++) {
      const entry = get<u32>(space.entries, i);
      const value = valueOfRow<T>(fit.statistics, entry >> DRAW_BITS, entry & MAX_DRAWS);
      addTo<T>(space.total + wordOfRow<T>(fit.statistics, entry >> DRAW_BITS), value);
    }
  }
  setTotalsFromCell(root, space.total);
  if (subtracts) grow<T>(space, root, pool, space.entries, space.spareEntries, count, space.histograms);
  else growDepthFirst(space, root, pool, space.entries, space.spareEntries, count);
}

/** Grows a tree from the workspace's first `count` entries. Its first histogram may have the sparse sums already. */
export function growWholeTree(
  space: Workspace,
  root: Node,
  pool: usize,
  count: i32,
  hasSparseSums: bool,
): void {
  const cellBytes = currentFit().cellBytes;
  if (cellBytes === 8) growFromRoot<i64>(space, root, pool, count, hasSparseSums);
  else if (cellBytes === 16) growFromRoot<v128>(space, root, pool, count, hasSparseSums);
  else growFromRoot<u64>(space, root, pool, count, hasSparseSums);
}
