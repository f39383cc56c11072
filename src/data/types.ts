import type { TokenCredential } from '@azure/identity';
import type { Warning } from '../support/warning.js';
import type { Source } from './source.js';
import type { Evidence, Reading } from './text/evidence.js';

/** What this process may read, and with which secrets. It is never stored or sent. */
export interface SourceAccess {
  /** URL prefixes, and real paths of local folders, that may be read. When set, all else is refused. */
  allow?: string[];
  /** URLs that carry a SAS token. A token is sent only with requests under its own URL. */
  signedUrls?: string[];
  /** Our own storage account: the only place that our credential or key is sent. */
  own?: { blobEndpoint: string; credential?: TokenCredential; connectionString?: string };
  /** Where downloads and converted files go while they are read. Default: the system's temporary folder. */
  tempFolder?: string;
  /** DuckDB's threads. */
  threads?: number;
}

/** A file, or a run of row groups in a large one. Plain data, with no secret in it. */
export interface Shard {
  /** An absolute path, or a URL without its query. */
  uri: string;
  /** The path below the source, with forward slashes; the file's own name when the source is one file. */
  name: string;
  /**
   * Keys the shard's random draws: `name` without its extensions, empty when the source is one file, and
   * with a suffix for each later part of a split file. So a copy, a move or another format samples the same rows.
   */
  identity: string;
  /** The size of the whole file, for a part too. */
  bytes: number;
  /** Changes whenever the content does. */
  version: string;
  /** `YYYY-MM`, when the shard's folders name a year and a month. */
  month?: string;
  /** For one part of a split parquet file: its row groups, from the first up to but not including the second. */
  rowGroups?: [number, number];
  /** On the first shard of a listing only: files beside the data that were not taken for data. */
  passedOver?: string[];
}

export type ColumnKind = 'integer' | 'number' | 'boolean' | 'text' | 'time' | 'other';

export interface Column {
  name: string;
  kind: ColumnKind;
  /** DuckDB's name for the type. */
  type: string;
  /** Why a text column is not a number or a time: a file, a line and a value. */
  whyText?: string;
  /** Why the column cannot be read without a further option. Using it is an error with this message. */
  problem?: string;
}

/** A column as a model saw it in training. */
export type ExpectedColumn = Pick<Column, 'name' | 'kind'>;

export type Format = NonNullable<Source['format']>;

/** How a CSV, JSON Lines or xlsx file is cut into rows and cells. */
export type TextOptions = Pick<Source, 'encoding' | 'delimiter' | 'headerRow' | 'sheet' | 'nullValues'>;

/** A column of one file. Parquet states its `type`; for other formats, `evidence` sums up its values. */
export interface Field {
  name: string;
  type?: string;
  /** True when every value is known to be null. */
  empty?: boolean;
  /** True when it is known to hold an integer that a double would round. */
  long?: boolean;
  evidence?: Evidence;
}

/** Where one shard finds a column of its table: in a field of the file, or in a folder's name. */
export interface Supply {
  column: string;
  /** The field's position in the file. */
  index?: number;
  /** The field's own type, in a parquet file. */
  type?: string;
  /** How the field's text is read, in other formats. */
  reading?: Reading;
  /** The value that a `key=value` folder gives every row. */
  constant?: string;
}

/** What one shard holds, found without looking at any other. Plain data, cached by the shard's version. */
export interface ShardProfile {
  rows: number;
  format: Format;
  fields: Field[];
  /** For one part of a split file: the number of rows before it. */
  firstRow?: number;
  /** The delimiter that was found in a CSV file. */
  delimiter?: string;
  warnings?: Warning[];
  /** Why the shard is to be skipped. Set only under `skipBroken`. */
  broken?: string;
}

/**
 * All that is needed to read one shard as part of its table. Plain data, and part of cache keys:
 * once cut down by `narrowPlan`, another shard joining the source leaves it unchanged, unless a type widens.
 */
export interface ShardPlan {
  shard: Shard;
  rows: number;
  format: Format;
  firstRow?: number;
  /** Equal for parquet files whose fields have the same names and types. */
  shape?: string;
  options?: TextOptions;
  schema?: Source['schema'];
  /** The table's stored columns, before the schema derives any. One with no supply reads as null. */
  columns: Column[];
  supplies: Supply[];
}

/** Consecutive rows of a shard that DuckDB can read. */
export interface Piece {
  /** What follows FROM. Parquet fields keep their positions; field n of a text file is named `fn`. */
  from: string;
  rows: number;
  /** The local file, when the piece is all of a parquet file. */
  wholeFile?: string;
}

/** The one table that a source's shards make together. */
export interface TableLayout {
  columns: Column[];
  /** Columns that a schema promises and no shard supplies. They read as null. */
  unsupplied: string[];
  /** The column that `from` and `to` apply to. */
  timeColumn?: string;
  /** In the order of their names, without the skipped ones. */
  plans: ShardPlan[];
  /** Broken shards that the source's options allowed us to skip. */
  skipped: { name: string; reason: string }[];
  warnings: Warning[];
}

/** Row-wise SQL over a table. Names match columns whatever their case. */
export interface Projection {
  /** Each may use the ones before it, and may replace a column. A row on which one fails gets null. */
  derive: Record<string, string>;
  /**
   * `number`: booleans are 0 and 1, times are seconds since 1970, and null, NaN and infinity are NaN.
   * `category`: trimmed text, the same for 1, 1.0 and "1"; empty text is missing.
   */
  outputs: { sql: string; as: 'number' | 'category' }[];
}

/** Codes index `dictionary`, which only grows during one scan. -1 is missing. */
export interface CategoryVector {
  codes: Int32Array;
  dictionary: string[];
}

/** Consecutive rows of a shard, one vector for each output. Valid until the next batch is asked for. */
export interface ColumnBatch {
  rows: number;
  vectors: (Float64Array | CategoryVector)[];
}
