// The one list of file formats. A reader is loaded when a file of its format is first met.
import type { Reader } from './reader.js';

export interface FormatEntry {
  /** Its name in a sentence. */
  label: string;
  extensions: string[];
  /** A binary format's first bytes, in hex. They overrule the file's name. */
  magic?: RegExp;
  /** Parquet has none, since DuckDB reads it. */
  reader?(): Promise<Reader>;
}

const TABLE = {
  parquet: { label: 'parquet', extensions: ['parquet', 'parq', 'pq'], magic: /^5041523115/ },
  csv: {
    label: 'CSV',
    extensions: ['csv', 'tsv', 'tab', 'psv'],
    reader: async () => (await import('./csv/csv.js')).readCsv,
  },
  jsonl: {
    label: 'JSON Lines',
    extensions: ['jsonl', 'ndjson'],
    reader: async () => (await import('./json/lines.js')).readJsonLines,
  },
  xlsx: {
    label: 'xlsx',
    extensions: ['xlsx', 'xlsm'],
    magic: /^504b0304/,
    reader: async () => (await import('./xlsx/sheet.js')).readSheet,
  },
} satisfies Record<string, FormatEntry>;

export type Format = keyof typeof TABLE;

export const FORMATS: Record<Format, FormatEntry> = TABLE;
export const FORMAT_NAMES = Object.keys(TABLE) as Format[];
