import type { Warning } from '../../../support/warning.js';
import type { Shard, SourceAccess } from '../../files/types.js';
import type { TextOptions } from '../types.js';
import type { Cell } from './cells.js';

export interface Row {
  /** The line of the file, or the row of the sheet, from 1. */
  line: number;
  /** May be shorter than the header. */
  cells: Cell[];
}

/** One pass over a CSV, JSON Lines or xlsx file. The reader fills in the findings as it goes. */
export interface Pass {
  shard: Shard;
  options: TextOptions;
  access: SourceAccess;
  /** The columns' names as written. In JSON Lines, more may come with any row. */
  names: string[];
  delimiter?: string;
  warnings: Warning[];
}
