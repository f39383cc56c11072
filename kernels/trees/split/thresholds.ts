// Splits on a number. Its cells come in rising order, and the cell after them holds the missing values.
// `bins` is 0 when every bin has a cell, and otherwise lists the cells' bins.
import { clear, get, set } from '../base/arena';
import { addCells, rowsIn } from '../base/cells';
import { columnOf, SPARSE } from '../base/columns';
import { Cells, currentFit } from '../base/fit';
import { addBin, drawCut, Node, setBinsUpTo } from '../base/node';
import { Workspace } from '../base/workspace';
import { bestClassPrefix } from './class-splits';
import { bestPrefix } from './sum-splits';

// @inline
function binOfCell(bins: usize, index: i32): i32 {
  return bins ? i32(get<u8>(bins, index)) : index;
}

/** Fills in the cell of a sparse feature's common bin, whatever it held. */
export function fillCommonCell(total: usize, cells: usize, count: i32, index: i32): void {
  const common = cells + index * currentFit().cellBytes;
  addCells(common, cells, count + 1, -1);
  addCells(common, total, 1);
}

// @inline
function bestThreshold(space: Workspace, node: Node, cells: usize, count: i32, start: usize, sign: i32): i32 {
  if (currentFit().cells === Cells.Classes) return bestClassPrefix(space, node, cells, 0, count, start, sign);
  return bestPrefix(space, node, cells, count, start, sign);
}

function tryEach(space: Workspace, node: Node, feature: i32, cells: usize, count: i32, bins: usize): void {
  const column = columnOf(feature);
  const missing = cells + count * currentFit().cellBytes;
  const hasMissing = rowsIn(missing) > 0;
  const withMissingRight = bestThreshold(
    space,
    node,
    cells,
    hasMissing ? count : count - 1,
    0,
    column.monotone,
  );
  const withMissingLeft = hasMissing
    ? bestThreshold(space, node, cells, count - 1, missing, column.monotone)
    : -1;
  if (withMissingRight < 0 && withMissingLeft < 0) return;
  node.feature = feature;
  node.bin = binOfCell(bins, withMissingLeft >= 0 ? withMissingLeft : withMissingRight);
  setBinsUpTo(node.leftBins, node.bin);
  if (hasMissing ? withMissingLeft >= 0 : 2 * rowsIn(space.left) >= node.count)
    addBin(node.leftBins, column.bins);
}

/** Draws a bin from the node's lowest up to its highest, and tries the cells on either side of it as two. */
function tryOne(space: Workspace, node: Node, feature: i32, cells: usize, count: i32, bins: usize): void {
  const cellBytes = currentFit().cellBytes;
  let first = 0;
  let last = count - 1;
  while (first <= last && rowsIn(cells + first * cellBytes) === 0) first++;
  if (first > last) return;
  while (rowsIn(cells + last * cellBytes) === 0) last--;
  const lowest = binOfCell(bins, first);
  const highest = binOfCell(bins, last);
  const cut = lowest + drawCut(node, feature, highest - lowest);
  let above = bins ? first : cut;
  while (above <= last && binOfCell(bins, above) <= cut) above++;

  const halves = space.halves;
  clear(halves, 3 * cellBytes);
  addCells(halves, cells + first * cellBytes, above - first);
  addCells(halves + 2 * cellBytes, cells + count * cellBytes, 1);
  fillCommonCell(space.total, halves, 2, 1);
  set<u8>(space.levels, 0, u8(cut));
  set<u8>(space.levels, 1, u8(highest));
  tryEach(space, node, feature, halves, 2, space.levels);
}

export function tryThresholds(
  space: Workspace,
  node: Node,
  feature: i32,
  cells: usize,
  count: i32,
  bins: usize,
): void {
  const column = columnOf(feature);
  if (column.slot === SPARSE) {
    let index = bins ? 0 : i32(column.commonBin);
    while (index < count && binOfCell(bins, index) < i32(column.commonBin)) index++;
    fillCommonCell(space.total, cells, count, index);
  }
  if (currentFit().randomThresholds) tryOne(space, node, feature, cells, count, bins);
  else tryEach(space, node, feature, cells, count, bins);
}
