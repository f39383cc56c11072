// Sums a level's rows from their tiles. Each row that has a bit in the thread's masks is added to the histogram that
// has the number of its parent's place.
import { get } from '../base/arena';
import { addTo } from '../base/cells';
import { histogramBytes } from '../base/columns';
import { binsAt, currentFit } from '../base/fit';
import { Workspace } from '../base/workspace';
import { addSparseRow } from '../bins/sparse';
import { currentBooster } from '../boost/booster';
import { addRow, clearSpans, MAX_WIDTH, spanStart, usesEverySlot } from './histogram';
import { isSplit, nodeAt } from './places';
import { LIST_ROWS, listBits } from './row-lists';

/** What the cells that one loop fills may take of a core's second cache. */
const GROUP_BYTES = 400_000;
const LEAST_WIDTH = 6;

// Hot loops test at their end: V8 moves unchanging arithmetic out of a loop only from code that always runs.

function addGroup<T, Layout>(
  histograms: usize,
  from: i32,
  list: usize,
  end: usize,
  span: i32,
  width: i32,
): void {
  const bytes = histogramBytes() >> 1;
  const offsets = currentFit().treeOffsets + (span << 2);
  const bins = binsAt(isVector<Layout>() ? span : 0, from);
  const places = currentBooster().places + (from << 1);
  const statistics = currentFit().statistics + usize(from) * sizeof<T>();
  if (currentBooster().depth === 0) {
    do {
      const row = i32(load<u16>(list));
      addRow<T, Layout>(histograms, bins + row, offsets, get<T>(statistics, row), width);
      list += 2;
    } while (list < end);
    return;
  }
  // A smaller child's place is twice its parent's, plus 1.
  histograms -= bytes;
  let row = i32(load<u16>(list));
  let histogram = histograms + usize(get<u16>(places, row)) * bytes;
  do {
    const value = get<T>(statistics, row);
    const own = bins + row;
    // Finding the next row first lets its stores learn their addresses sooner. Past the list stands some other row.
    list += 2;
    row = i32(load<u16>(list));
    const place = get<u16>(places, row);
    addRow<T, Layout>(histogram, own, offsets, value, width);
    histogram = histograms + usize(place) * bytes;
  } while (list < end);
}

function addSparse<T>(histograms: usize, from: i32, list: usize, end: usize): void {
  const bytes = histogramBytes();
  for (; list < end; list += 2) {
    const row = from + load<u16>(list);
    const histogram = histograms + usize(get<u16>(currentBooster().places, row) >> 1) * bytes;
    const value = get<T>(currentFit().statistics, row);
    addTo<T>(histogram, value);
    if (currentBooster().depth > 0) addSparseRow<T>(histogram, row, value);
  }
}

/** Empties some spans of a thread's histograms for the pass. It has one for each split of the level above. */
export function clearPartials(histograms: usize, from: i32, to: i32): void {
  const depth = currentBooster().depth;
  for (let place = 0; place < max(1, (1 << depth) >> 1); place++) {
    if (depth === 0 || isSplit(nodeAt(depth - 1, place)))
      clearSpans(histograms + place * histogramBytes(), from, to);
  }
}

/** How many of the features that are left to add next: what the cache can hold, and so that no loop gets only a few. */
function groupWidth(left: i32): i32 {
  const fit = currentFit();
  const featureBytes = ((fit.treeCells - fit.sparseCells) / fit.treeDenseCount) * fit.cellBytes;
  const most = max(LEAST_WIDTH, min(MAX_WIDTH, ((2 * GROUP_BYTES) / featureBytes) >> currentBooster().depth));
  return (left - 1) / ((left - 1) / most + 1) + 1;
}

/** In a thread's first task, each group is cleared just before it is filled, which brings it into the cache. */
export function sumTiles<T>(space: Workspace, from: i32, to: i32): void {
  const fit = currentFit();
  const isFirst = space.partialsPass !== currentBooster().pass;
  const list = space.rowList;
  space.partialsPass = currentBooster().pass;
  for (let span = fit.sparseCells > 0 ? -1 : 0; span < fit.treeDenseCount; ) {
    const width = span < 0 ? 1 : groupWidth(fit.treeDenseCount - span);
    const group = space.partials + spanStart(span);
    if (isFirst) clearPartials(space.partials, span, span + width);
    for (let first = from, next = 0; first < to; first = next) {
      next = min(to, (first + LIST_ROWS) & -LIST_ROWS);
      const end = listBits(list, space.rowMasks + ((first - from) >> 3), next - first);
      if (end === list) continue;
      if (span < 0) addSparse<T>(group, first, list, end);
      else if (usesEverySlot()) addGroup<T, v128>(group, first, list, end, span, width);
      else addGroup<T, u32>(group, first, list, end, span, width);
    }
    span += width;
  }
}
