// Reads a feature's numbers, which are an array or some rows of one. A fold's rows are read where they lie, a batch
// at a time: a copy would cost each thread most of the table again.

import type { Selection } from '../model/frame.js';
import type { NumberColumn, Numbers } from '../model/matrix.js';
import { pickValues } from './pick.js';
import { gather, isRun } from './selection.js';

export function selectNumbers(source: Numbers, rows: Selection): NumberColumn {
  return isRun(rows) ? gather(source, rows) : { source, rows };
}

/** Writes the column's values from `from` up to `to` into `into`, starting at `at`. */
export function readNumbers(
  column: NumberColumn,
  from: number,
  to: number,
  into: Float64Array,
  at: number,
): void {
  if (!('source' in column)) into.set(column.subarray(from, to), at);
  else pickValues(column.source, column.rows.subarray(from, to), into, at);
}

/** For a reader that cannot work in batches. */
export function allNumbers(column: NumberColumn): Numbers {
  return 'source' in column ? gather(column.source, column.rows) : column;
}
