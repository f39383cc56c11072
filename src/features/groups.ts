// The rows of each series or key, in the order of their times.
import type { Categories } from '../model/frame.js';
import type { ColumnBatch } from '../table/scan/types.js';
import { Levels, pickNumbers } from './batches.js';

/** The rows of group `g` are `order[starts[g]]` up to, but not including, `order[starts[g + 1]]`. */
export interface Groups {
  order: Int32Array;
  starts: Int32Array;
}

/** A counting sort, which keeps the order of each group's rows. A row of group -1 is left out. */
export function groupBy(groupOfRow: Int32Array, groups: number): Groups {
  const starts = new Int32Array(groups + 1);
  for (let row = 0; row < groupOfRow.length; row++) if (groupOfRow[row] >= 0) starts[groupOfRow[row] + 1]++;
  for (let group = 0; group < groups; group++) starts[group + 1] += starts[group];
  const [order, next] = [new Int32Array(starts[groups]), starts.slice()];
  for (let row = 0; row < groupOfRow.length; row++)
    if (groupOfRow[row] >= 0) order[next[groupOfRow[row]]++] = row;
  return { order, starts };
}

/** Rows of one time keep their order. No time may be missing. Gives the times in the new order. */
export function sortByTime({ order, starts }: Groups, times: ArrayLike<number>): Float64Array {
  for (let group = 0; group + 1 < starts.length; group++) {
    // Most tables are in the order of time already.
    let at = starts[group] + 1;
    while (at < starts[group + 1] && times[order[at - 1]] <= times[order[at]]) at++;
    if (at < starts[group + 1])
      order.subarray(starts[group], starts[group + 1]).sort((a, b) => times[a] - times[b]);
  }
  return pickNumbers(times, order);
}

/** One code for each combination of the first `keys` vectors, in which a missing value counts as empty text. */
export function combineKeys({ rows, vectors }: ColumnBatch, keys: number): Categories {
  const [levels, codes] = [new Levels(), new Int32Array(rows)];
  const columns = vectors.slice(0, keys) as Categories[];
  if (keys === 1 && !columns[0].codes.includes(-1)) return columns[0];
  for (let row = 0; row < rows; row++)
    codes[row] = levels.codeOf(columns.map(({ codes: own, dictionary }) => dictionary[own[row]]).join('\0'));
  return { codes, dictionary: levels.dictionary };
}

/** Groups a bucket by its first `keys` vectors. `keys[g]` holds their values, with empty text for a missing one. */
export function groupRows(
  batch: ColumnBatch,
  keys: number,
  times?: ArrayLike<number>,
): Groups & { keys: string[][] } {
  const { codes, dictionary } = combineKeys(batch, keys);
  const groups = groupBy(codes, dictionary.length);
  if (times) sortByTime(groups, times);
  const columns = batch.vectors.slice(0, keys) as Categories[];
  const firstRow = (group: number): number => groups.order[groups.starts[group]];
  return {
    ...groups,
    keys: dictionary.map((_, group) =>
      columns.map((key) => key.dictionary[key.codes[firstRow(group)]] ?? ''),
    ),
  };
}
