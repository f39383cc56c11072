// What the reader of a format is given, and what it gives back. It knows nothing of where files lie.

import type { Cell } from '../../model/values/cells.js';
import type { Warning } from '../../support/warning.js';
import type { Digest } from './csv/blocks/digest.js';
import type { Figure } from './grid/figures.js';

/** How a file is cut into rows and cells. `sourceSchema` describes each. */
export interface TextOptions {
  encoding?: string;
  delimiter?: string;
  headerRow?: number;
  headerDepth?: number;
  footerRows?: number;
  sheet?: string;
  nullValues?: string[];
  /** Set by scoring alone: the model's inputs. Empty rows are then kept, and so is any with a value in one of these. */
  scoredColumns?: { name: string; kind: string }[];
}

export interface TableFile {
  /** For messages. */
  name: string;
  bytes: number;
  options: TextOptions;
  /** The bytes from `start` up to `end`; by default, all. It may be called many times. */
  stream(start?: number, end?: number): AsyncIterable<Buffer>;
  /** Given by a caller that can take a CSV file's plain rows a block at a time. */
  blocks?: BlockReader;
}

/** All that is needed to cut the body of a CSV file into cells. */
export interface Dialect {
  delimiter: string;
  names: string[];
  nullValues: string[];
}

/** Whole lines in UTF-8. They have no digest if any needs a closer look. */
export interface ReadBlock {
  bytes: Uint8Array;
  digest?: Digest;
}

export interface BlockReader {
  /** How many blocks may be under way while an earlier one is awaited. */
  ahead: number;
  /** Takes the memory of `bytes`, and gives it back. */
  read(bytes: Uint8Array, dialect: Dialect): Promise<ReadBlock>;
  /** A reader for another pass, which adds up these columns. */
  summing(figures: Figure[]): BlockReader;
}

/** About a megabyte of a CSV file's rows, so plain that no rule leaves one out. They were never made into cells. */
export interface Block extends Digest {
  /** Its first line. */
  line: number;
  bytes: Uint8Array;
  dialect: Dialect;
  /** The same rows, one by one. */
  expand(): Row[];
  /** Lets a later block have its memory, which saves more than freeing it. */
  release(): void;
}

export interface Row {
  /** The line of the file, or the row of the sheet, from 1. */
  line: number;
  /** May be shorter than the header. */
  cells: Cell[];
}

export type Batch<Rows extends Row = Row> = Rows[] | Block;

export const isBlock = (batch: Batch): batch is Block => !Array.isArray(batch);

export const rowsOf = (batch: Batch): Row[] => (isBlock(batch) ? batch.expand() : batch);

/** What a file says of a column, which its cells cannot show. */
export interface Traits {
  /** The file stores it as text, so `12` is not taken for a number. */
  isText?: boolean;
  /** It holds JSON objects, whose fields are also the columns `NAME.FIELD`. */
  holdsColumns?: boolean;
}

/** What a reader learns of a file as it goes. */
export interface Findings {
  /** The columns' names as written. More may come with any row. */
  names: string[];
  /** By the columns' positions. */
  traits?: Record<number, Traits>;
  delimiter?: string;
  /** Options under which another pass gives the same rows, and need not look for them. */
  settled?: TextOptions;
  warnings: Warning[];
}

/** Gives a file's data rows in batches, the same on every pass. */
export type Reader = (file: TableFile, found: Findings) => AsyncIterable<Batch>;

export const noFindings = (): Findings => ({ names: [], warnings: [] });
