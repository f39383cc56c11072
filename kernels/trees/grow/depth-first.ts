// Grows a tree, or the part below one node, on one thread. Each node owns a run of entries,
// and reads only the features that it drew.
import { clear, get, set } from '../base/arena';
import { addTo, cellBytesOf, DRAW_BITS, MAX_DRAWS, valueOfRow, wordOfRow } from '../base/cells';
import { Column, columnOf, FEATURE_CELLS, SPARSE } from '../base/columns';
import { binsAt, currentFit, rowOffset } from '../base/fit';
import { LEAF, Node } from '../base/node';
import { GROUP_FEATURES, MAX_CELLS, Workspace } from '../base/workspace';
import { beginSearch, drawFeatures, endSearch, maySplit, tryFeature } from '../split/search';
import { markSparseCells, noteFewRows, tryFewRows, trySparse, unmarkSparseCells } from './occupied';
import { noteLeaves, partition } from './partition';

/** A feature with this many bins for each entry is searched by its occupied cells. */
export const BINS_PER_FEW_ROW = 4;

function addEntries<T>(space: Workspace, size: i32, entries: usize, count: i32): void {
  const fit = currentFit();
  const cellBytes = cellBytesOf<T>();
  const stride = FEATURE_CELLS * cellBytes;
  const histograms = space.groupHistograms;
  const statistics = fit.statistics;
  const rowBytes = u32(fit.rowBytes);
  const stripMask = u32(fit.stripRows - 1);
  const bins0 = get<usize>(space.groupColumns, 0);
  const bins1 = get<usize>(space.groupColumns, 1);
  const bins2 = get<usize>(space.groupColumns, 2);
  const bins3 = get<usize>(space.groupColumns, 3);
  const end = entries + (count << 2);
  do {
    const entry = load<u32>(entries);
    entries += 4;
    const row = usize(entry >> DRAW_BITS);
    const value = valueOfRow<T>(statistics, row, entry & MAX_DRAWS);
    const base = histograms + wordOfRow<T>(statistics, row);
    const offset = rowOffset(row, rowBytes, stripMask);
    addTo<T>(base + load<u8>(bins0 + offset) * cellBytes, value);
    if (size < 2) continue;
    addTo<T>(base + stride + load<u8>(bins1 + offset) * cellBytes, value);
    if (size < 3) continue;
    addTo<T>(base + 2 * stride + load<u8>(bins2 + offset) * cellBytes, value);
    if (size < 4) continue;
    addTo<T>(base + 3 * stride + load<u8>(bins3 + offset) * cellBytes, value);
  } while (entries < end);
}

// @inline
function needsEveryCell(column: Column, count: i32): bool {
  return column.slot !== SPARSE && (column.categorical || count > column.bins / BINS_PER_FEW_ROW);
}

// @inline
function groupCells(space: Workspace, member: i32): usize {
  return space.groupHistograms + member * FEATURE_CELLS * currentFit().cellBytes;
}

/** Sums the next few drawn features that need every cell, and returns where they end. */
function sumGroup<T>(space: Workspace, from: i32, drawn: i32, entries: usize, count: i32): i32 {
  let size = 0;
  for (; from < drawn && size < GROUP_FEATURES; from++) {
    const column = columnOf(get<i32>(space.nodeFeatures, from));
    if (!needsEveryCell(column, count)) continue;
    set<usize>(space.groupColumns, size, binsAt(column.slot, 0));
    clear(groupCells(space, size++), (column.bins + 1) * currentFit().cellBytes);
  }
  if (size > 0) addEntries<T>(space, size, entries, count);
  return from;
}

function searchEntries<T>(space: Workspace, node: Node, pool: usize, entries: usize, count: i32): void {
  const hasSparse = currentFit().sparseCells > 0;
  beginSearch(space, node);
  if (count < MAX_CELLS / BINS_PER_FEW_ROW) noteFewRows<T>(space, entries, count);
  if (hasSparse) markSparseCells<T>(space, entries, count);
  for (let tried = 0, drawn = drawFeatures(space, node, 0); tried < drawn; ) {
    const end = sumGroup<T>(space, tried, drawn, entries, count);
    for (let member = 0; tried < end; tried++) {
      const feature = get<i32>(space.nodeFeatures, tried);
      if (columnOf(feature).slot === SPARSE) trySparse<T>(space, node, feature);
      else if (needsEveryCell(columnOf(feature), count))
        tryFeature(space, node, feature, groupCells(space, member++));
      else tryFewRows<T>(space, node, feature, count);
    }
    if (tried === drawn) drawn = drawFeatures(space, node, tried);
  }
  if (hasSparse) unmarkSparseCells<T>(space);
  endSearch(space, node, pool);
}

export function hasChildToSplit(node: Node): bool {
  return node.feature !== LEAF && (maySplit(node.left) || maySplit(node.right));
}

export function growDepthFirst(
  space: Workspace,
  node: Node,
  pool: usize,
  entries: usize,
  spare: usize,
  count: i32,
): void {
  if (count > 1 && maySplit(node)) {
    const cellBytes = currentFit().cellBytes;
    if (cellBytes === 8) searchEntries<i64>(space, node, pool, entries, count);
    else if (cellBytes === 16) searchEntries<v128>(space, node, pool, entries, count);
    else searchEntries<u64>(space, node, pool, entries, count);
  }
  if (!hasChildToSplit(node)) {
    noteLeaves(space, node, entries, spare, count);
    return;
  }
  const left = partition(space, node, entries, spare, count);
  growDepthFirst(space, node.left, pool, spare, entries, left);
  growDepthFirst(space, node.right, pool, spare + (left << 2), entries + (left << 2), count - left);
}
