// Parts a node's entries between its children.
import { get, set } from '../base/arena';
import { DRAW_BITS } from '../base/cells';
import { Column, columnOf, SPARSE } from '../base/columns';
import { binsAt, currentFit, rowOffset } from '../base/fit';
import { hasBin, LEAF, Node, spreadBins } from '../base/node';
import { Workspace } from '../base/workspace';
import { sparseBin } from '../bins/sparse';

/** Finding a row's bin among its entries costs about as much as this many of a feature's entries. */
const SEARCH_COST = 8;

/** Writes the bins of a sparse feature for these entries' rows, and perhaps for others. */
function spellOut(column: Column, rowBins: usize, entries: usize, count: i32): void {
  const end = entries + (count << 2);
  if (column.entries / SEARCH_COST > count) {
    for (let at = entries; at < end; at += 4) {
      const row = load<u32>(at) >> DRAW_BITS;
      store<u8>(rowBins + row, sparseBin(column, row));
    }
    return;
  }
  const common = column.commonBin;
  for (let at = entries; at < end; at += 4) store<u8>(rowBins + (load<u32>(at) >> DRAW_BITS), common);
  for (let i = 0; i < column.entries; i++)
    set<u8>(rowBins, get<i32>(column.entryRows, i), get<u8>(column.entryBins, i));
}

/** For rows whose bins lie `rowBytes` apart, and enough of them to pay for a table of each bin's side. */
function partitionMany(
  steps: usize,
  node: Node,
  bins: usize,
  rowBytes: u32,
  from: usize,
  to: usize,
  count: i32,
): i32 {
  spreadBins(steps, node.leftBins, columnOf(node.feature).bins, 0, 4);
  let front = to;
  // The back is the front plus this, which shrinks by one entry whichever way an entry goes.
  for (let gap = (count - 1) << 2; gap >= 0; gap -= 4, from += 4) {
    const entry = load<u32>(from);
    const step = load<u8>(steps + load<u8>(bins + (entry >> DRAW_BITS) * rowBytes));
    store<u32>(front, entry);
    store<u32>(front + gap, entry);
    front += step;
  }
  return i32((front - to) >> 2);
}

/**
 * Copies the left child's entries to the front of `to` and the others to its back, and returns the number
 * that went left. Each entry is written to both ends, as a branch here would be mispredicted.
 */
export function partition(space: Workspace, node: Node, from: usize, to: usize, count: i32): i32 {
  const fit = currentFit();
  const column = columnOf(node.feature);
  const isSparse = column.slot === SPARSE;
  if (isSparse) spellOut(column, space.rowBins, from, count);
  const bins = isSparse ? space.rowBins : binsAt(column.slot, 0);
  const rowBytes = u32(isSparse ? 1 : fit.rowBytes);
  const stripMask = u32(isSparse ? 0 : fit.stripRows - 1);
  if (stripMask === 0 && count > column.bins >> 3)
    return partitionMany(space.levels, node, bins, rowBytes, from, to, count);
  const leftBins = node.leftBins;
  let front = to;
  let back = to + ((count - 1) << 2);
  for (let at = from, end = from + (count << 2); at < end; at += 4) {
    const entry = load<u32>(at);
    const step = hasBin(leftBins, load<u8>(bins + rowOffset(entry >> DRAW_BITS, rowBytes, stripMask))) << 2;
    store<u32>(front, entry);
    store<u32>(back, entry);
    front += step;
    back += step - 4;
  }
  return i32((front - to) >> 2);
}

/** Takes entries down a part of a tree that has stopped growing, and notes each one's leaf if the fit wants that. */
export function noteLeaves(space: Workspace, node: Node, entries: usize, spare: usize, count: i32): void {
  const leafOfRow = currentFit().leafOfRow;
  if (!leafOfRow || count === 0) return;
  if (node.feature === LEAF) {
    for (const end = entries + (count << 2); entries < end; entries += 4) {
      set<usize>(leafOfRow, load<u32>(entries) >> DRAW_BITS, changetype<usize>(node));
    }
    return;
  }
  const left = partition(space, node, entries, spare, count);
  noteLeaves(space, node.left, spare, entries, left);
  noteLeaves(space, node.right, spare + (left << 2), entries + (left << 2), count - left);
}
