// All the sparse features of a design, side by side as one, so that a row of them is one loop.
import type { Design } from './design.js';

export interface SparseRows {
  /** The number of entries up to the end of each row. */
  ends: Int32Array;
  /** Counted across the sparse features only. */
  cells: Int32Array;
  values: Float64Array;
}

export function entriesBetween({ sparse }: Design, from: number, to: number): number {
  return sparse.reduce((total, { starts }) => total + starts[to] - starts[from], 0);
}

export function joinSparseRows({ sparse }: Design, from: number, to: number, into: SparseRows): void {
  const { ends, cells, values: joined } = into;
  let count = 0;
  for (let row = from; row < to; row++) {
    let firstCell = 0;
    for (const { starts, columns, values, width } of sparse) {
      for (let at = starts[row], end = starts[row + 1]; at < end; at++, count++) {
        cells[count] = firstCell + columns[at];
        joined[count] = values[at];
      }
      firstCell += width;
    }
    ends[row - from] = count;
  }
}
