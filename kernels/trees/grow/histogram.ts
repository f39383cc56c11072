// Histograms of all of a tree's features at once, for the growers that subtract them. Dense features lie a fixed
// distance apart, so that the distance becomes part of the instruction.
import { clear, get } from '../base/arena';
import { plus } from '../base/cells';
import { FEATURE_CELLS } from '../base/columns';
import { currentFit, STRIP_BYTES } from '../base/fit';

/** The most features that one loop over the rows adds. Fewer would suit the caches, and cost more in loops. */
export const MAX_WIDTH = 16;

/** The cells in use lie in spans: the sparse features' (-1), and then one for each dense feature. */
// @inline
export function spanStart(span: i32): usize {
  const fit = currentFit();
  return span < 0 ? 0 : (fit.sparseCells + span * FEATURE_CELLS) * fit.cellBytes;
}

// @inline
function spanBytes(span: i32): usize {
  const fit = currentFit();
  return (span < 0 ? fit.sparseCells : get<i32>(fit.treeCellCounts, span)) * fit.cellBytes;
}

export function clearSpans(histogram: usize, from: i32, to: i32): void {
  for (let span = from; span < to; span++) clear(histogram + spanStart(span), spanBytes(span));
}

/** Adds `part` to `child`, and takes the result from `sibling` unless that is 0. */
export function addHistogram(part: usize, child: usize, sibling: usize): void {
  for (let span = -1; span < currentFit().treeDenseCount; span++) {
    for (let at = spanStart(span), end = at + spanBytes(span); at < end; at += 16) {
      const cells = i64x2.add(v128.load(child + at), v128.load(part + at));
      v128.store(child + at, cells);
      if (sibling) v128.store(sibling + at, i64x2.sub(v128.load(sibling + at), cells));
    }
  }
}

export function subtractHistogram(whole: usize, part: usize): void {
  for (let span = -1; span < currentFit().treeDenseCount; span++) {
    let to = whole + spanStart(span);
    let from = part + spanStart(span);
    const end = to + spanBytes(span);
    for (; to + 64 <= end; to += 64, from += 64) {
      v128.store(to, i64x2.sub(v128.load(to), v128.load(from)));
      v128.store(to, i64x2.sub(v128.load(to, 16), v128.load(from, 16)), 16);
      v128.store(to, i64x2.sub(v128.load(to, 32), v128.load(from, 32)), 32);
      v128.store(to, i64x2.sub(v128.load(to, 48), v128.load(from, 48)), 48);
    }
    for (; to < end; to += 16, from += 16) v128.store(to, i64x2.sub(v128.load(to), v128.load(from)));
  }
}

/**
 * Written out, because only literal offsets become part of an instruction. `Layout` says where the row's bins lie:
 * `u8` next to each other, `v128` a strip apart, and `u32` at the listed `offsets`.
 */
// @inline
export function addRow<T, Layout>(histogram: usize, bins: usize, offsets: usize, value: T, width: i32): void {
  const stride = FEATURE_CELLS * sizeof<T>();
  const listed = sizeof<Layout>() === 4;
  const step = isVector<Layout>() ? STRIP_BYTES : listed ? 0 : 1;
  let cell: usize;
  // biome-ignore-start lint/suspicious/noFallthroughSwitchClause: one jump into the run spares a test for each feature
  switch (width) {
    case 16:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 60) : bins, 15 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 15 * stride), value), 15 * stride);
    case 15:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 56) : bins, 14 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 14 * stride), value), 14 * stride);
    case 14:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 52) : bins, 13 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 13 * stride), value), 13 * stride);
    case 13:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 48) : bins, 12 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 12 * stride), value), 12 * stride);
    case 12:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 44) : bins, 11 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 11 * stride), value), 11 * stride);
    case 11:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 40) : bins, 10 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 10 * stride), value), 10 * stride);
    case 10:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 36) : bins, 9 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 9 * stride), value), 9 * stride);
    case 9:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 32) : bins, 8 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 8 * stride), value), 8 * stride);
    case 8:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 28) : bins, 7 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 7 * stride), value), 7 * stride);
    case 7:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 24) : bins, 6 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 6 * stride), value), 6 * stride);
    case 6:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 20) : bins, 5 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 5 * stride), value), 5 * stride);
    case 5:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 16) : bins, 4 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 4 * stride), value), 4 * stride);
    case 4:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 12) : bins, 3 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 3 * stride), value), 3 * stride);
    case 3:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 8) : bins, 2 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 2 * stride), value), 2 * stride);
    case 2:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 4) : bins, 1 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 1 * stride), value), 1 * stride);
    default:
      cell =
        histogram + usize(load<u8>(listed ? bins + load<u32>(offsets, 0) : bins, 0 * step)) * sizeof<T>();
      store<T>(cell, plus<T>(load<T>(cell, 0 * stride), value), 0 * stride);
  }
  // biome-ignore-end lint/suspicious/noFallthroughSwitchClause: the run ends
}

/** Whether the tree's dense features are all of them, in order. */
export function usesEverySlot(): bool {
  return currentFit().treeFeatureCount === currentFit().features;
}
