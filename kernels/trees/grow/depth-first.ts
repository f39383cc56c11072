// Grows a tree, or the part below one node, on one thread. Each node owns a run of entries,
// and reads only the features that it drew. An entry is a row number above that row's weight.
import { clear, get, set } from '../base/arena';
import { binCount, binsOf, Cells, currentFit, rowOffset } from '../base/fit';
import { hasBin, LEAF, Node, setTotalsFromCells } from '../base/node';
import { GROUP_FEATURES, MAX_CELLS, Workspace } from '../base/workspace';
import { addCounts } from '../split/class-splits';
import { beginSearch, drawFeatures, endSearch, maySplit, tryFeature } from '../split/search';

export const WEIGHT_BITS: u32 = 4;
export const MAX_WEIGHT: u32 = (1 << WEIGHT_BITS) - 1;

/** The spare cells keep the features' first bins out of each other's cache sets. */
function groupHistogram(space: Workspace, member: i32): usize {
  return space.groupHistograms + member * (MAX_CELLS + 8) * currentFit().cellBytes;
}

// @inline
function addToCell(cell: usize, first: i64, second: i64, cells: Cells): void {
  store<i64>(cell, load<i64>(cell) + first);
  if (cells === Cells.Wide) store<i64>(cell, load<i64>(cell, 8) + second, 8);
}

// @inline
function addEntries(space: Workspace, size: i32, start: usize, end: usize, cells: Cells): void {
  const fit = currentFit();
  const cellBytes: usize = cells === Cells.Classes ? fit.cellBytes : cells === Cells.Wide ? 16 : 8;
  const stride = (MAX_CELLS + 8) * cellBytes;
  const histograms = space.groupHistograms;
  const statistics = fit.statistics;
  const features = u32(fit.features);
  const tileMask = u32(fit.tileRows - 1);
  const bins0 = get<usize>(space.groupColumns, 0);
  const bins1 = get<usize>(space.groupColumns, 1);
  const bins2 = get<usize>(space.groupColumns, 2);
  const bins3 = get<usize>(space.groupColumns, 3);
  for (let at = start; at < end; at += 4) {
    const entry = load<u32>(at);
    const row = usize(entry >> WEIGHT_BITS);
    const weight = i64(entry & MAX_WEIGHT);
    const own = statistics + (row << (cells === Cells.Wide ? 4 : 3));
    const first = cells === Cells.Classes ? weight : load<i64>(own) * weight;
    const second = cells === Cells.Wide ? load<i64>(own, 8) * weight : 0;
    const base = cells === Cells.Classes ? histograms + (load<u32>(own) << 3) : histograms;
    const offset = rowOffset(row, features, tileMask);
    addToCell(base + load<u8>(bins0 + offset) * cellBytes, first, second, cells);
    if (size < 2) continue;
    addToCell(base + stride + load<u8>(bins1 + offset) * cellBytes, first, second, cells);
    if (size < 3) continue;
    addToCell(base + 2 * stride + load<u8>(bins2 + offset) * cellBytes, first, second, cells);
    if (size < 4) continue;
    addToCell(base + 3 * stride + load<u8>(bins3 + offset) * cellBytes, first, second, cells);
  }
}

// A function for each constant, as the optimiser would merge inlined copies in the arms of one `if`.
function addNarrow(space: Workspace, size: i32, start: usize, end: usize): void {
  addEntries(space, size, start, end, Cells.Narrow);
}

function addWide(space: Workspace, size: i32, start: usize, end: usize): void {
  addEntries(space, size, start, end, Cells.Wide);
}

function addClasses(space: Workspace, size: i32, start: usize, end: usize): void {
  addEntries(space, size, start, end, Cells.Classes);
}

/** Builds the histograms of the `size` features listed at `group`. */
function buildGroup(space: Workspace, group: usize, size: i32, entries: usize, count: i32): void {
  const fit = currentFit();
  for (let i = 0; i < size; i++) {
    const feature = get<i32>(group, i);
    set<usize>(space.groupColumns, i, binsOf(feature));
    clear(groupHistogram(space, i), (binCount(feature) + 1) * fit.cellBytes);
  }
  const end = entries + (count << 2);
  if (fit.cells === Cells.Narrow) addNarrow(space, size, entries, end);
  else if (fit.cells === Cells.Wide) addWide(space, size, entries, end);
  else addClasses(space, size, entries, end);
}

/** Sets the totals of a root from the cells of any one feature. */
export function setRootTotals(root: Node, cells: usize, count: i32): void {
  const fit = currentFit();
  if (fit.cells !== Cells.Classes) {
    setTotalsFromCells(root, cells, count);
    return;
  }
  root.count = 0;
  clear(root.classCounts, fit.cellBytes);
  for (let i = 0; i < count; i++) root.count += addCounts(root.classCounts, cells + i * fit.cellBytes);
}

/** Sets the totals of a root from its entries. */
export function sumEntries(space: Workspace, root: Node, entries: usize, count: i32): void {
  const fit = currentFit();
  buildGroup(space, fit.treeFeatures, 1, entries, count);
  setRootTotals(root, space.groupHistograms, binCount(get<i32>(fit.treeFeatures, 0)) + 1);
}

function search(space: Workspace, node: Node, pool: usize, entries: usize, count: i32): void {
  beginSearch(space, node);
  for (let tried = 0, drawn = drawFeatures(space, node, 0); tried < drawn; ) {
    const group = space.nodeFeatures + (tried << 2);
    const size = min(GROUP_FEATURES, drawn - tried);
    buildGroup(space, group, size, entries, count);
    for (let i = 0; i < size; i++) tryFeature(space, node, get<i32>(group, i), groupHistogram(space, i));
    tried += size;
    if (tried === drawn) drawn = drawFeatures(space, node, tried);
  }
  endSearch(space, node, pool);
}

/**
 * Copies the left child's entries to the front of `to` and the others to its back, and returns the number
 * that went left. Each entry is written to both ends, as a branch here would be mispredicted.
 */
export function partition(space: Workspace, node: Node, from: usize, to: usize, count: i32): i32 {
  const fit = currentFit();
  if (fit.tileRows === 1 && count > 2 * binCount(node.feature))
    return partitionMany(space, node, from, to, count);
  const column = binsOf(node.feature);
  const tileMask = u32(fit.tileRows - 1);
  const features = u32(fit.features);
  const leftBins = node.leftBins;
  let front = to;
  let back = to + ((count - 1) << 2);
  for (let at = from, end = from + (count << 2); at < end; at += 4) {
    const entry = load<u32>(at);
    const step =
      hasBin(leftBins, load<u8>(column + rowOffset(entry >> WEIGHT_BITS, features, tileMask))) << 2;
    store<u32>(front, entry);
    store<u32>(back, entry);
    front += step;
    back += step - 4;
  }
  return i32((front - to) >> 2);
}

/** For rows whose bins lie together, and enough of them to pay for a table of each bin's side. */
function partitionMany(space: Workspace, node: Node, from: usize, to: usize, count: i32): i32 {
  const column = binsOf(node.feature);
  const features = u32(currentFit().features);
  const steps = space.levels;
  for (let bin = 0, last = binCount(node.feature); bin <= last; bin++)
    store<u8>(steps + bin, hasBin(node.leftBins, bin) << 2);
  let front = to;
  // The back is the front plus this, which shrinks by one entry whichever way an entry goes.
  for (let gap = (count - 1) << 2; gap >= 0; gap -= 4, from += 4) {
    const entry = load<u32>(from);
    store<u32>(front, entry);
    store<u32>(front + gap, entry);
    front += load<u8>(steps + load<u8>(column + (entry >> WEIGHT_BITS) * features));
  }
  return i32((front - to) >> 2);
}

/** Unless `scores` is 0, each leaf's value times `sign` is added to the scores of its rows. */
export function growDepthFirst(
  space: Workspace,
  node: Node,
  pool: usize,
  entries: usize,
  spare: usize,
  count: i32,
  scores: usize,
  sign: f64,
): void {
  if (count > 1 && maySplit(node)) search(space, node, pool, entries, count);
  if (node.feature === LEAF) {
    for (let i = 0; scores && i < count; i++) {
      const row = get<u32>(entries, i) >> WEIGHT_BITS;
      set<f64>(scores, row, get<f64>(scores, row) + sign * node.value);
    }
    return;
  }
  if (!scores && !maySplit(node.left) && !maySplit(node.right)) return;
  const left = partition(space, node, entries, spare, count);
  growDepthFirst(space, node.left, pool, spare, entries, left, scores, sign);
  growDepthFirst(
    space,
    node.right,
    pool,
    spare + (left << 2),
    entries + (left << 2),
    count - left,
    scores,
    sign,
  );
}
