// What the reader of a format is given, and what it gives back. It knows nothing of where files lie.
import type { Warning } from '../../support/warning.js';
import type { Cell } from './text/cells.js';

/** How a file is cut into rows and cells. `sourceSchema` describes each. */
export interface TextOptions {
  encoding?: string;
  delimiter?: string;
  headerRow?: number;
  sheet?: string;
  nullValues?: string[];
}

export interface TableFile {
  /** For messages. */
  name: string;
  bytes: number;
  options: TextOptions;
  /** The bytes from `start` up to `end`; by default, all. It may be called many times. */
  stream(start?: number, end?: number): AsyncIterable<Buffer>;
}

export interface Row {
  /** The line of the file, or the row of the sheet, from 1. */
  line: number;
  /** May be shorter than the header. */
  cells: Cell[];
}

/** What a reader learns of a file as it goes. */
export interface Findings {
  /** The columns' names as written. More may come with any row. */
  names: string[];
  delimiter?: string;
  warnings: Warning[];
}

/** Gives a file's data rows in batches, the same on every pass. */
export type Reader = (file: TableFile, found: Findings) => AsyncIterable<Row[]>;

export const noFindings = (): Findings => ({ names: [], warnings: [] });
