import type { TokenCredential } from '@azure/identity';
import type { Warning } from '../support/warning.js';

/** What this process may read, and with which secrets. It is never stored or sent. */
export interface SourceAccess {
  /** URL prefixes that may be read. When set, local paths and every other URL are refused. */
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
  bytes: number;
  /** Changes whenever the content does. */
  version: string;
  /** `YYYY-MM`, when the shard's folders name a year and a month. */
  month?: string;
}

export type ColumnKind = 'integer' | 'number' | 'boolean' | 'text' | 'time' | 'other';

export interface Column {
  name: string;
  kind: ColumnKind;
  /** DuckDB's name for the type. */
  type: string;
}

/** What one shard holds, found without looking at any other. Plain data, cached by the shard's version. */
export interface ShardProfile {
  rows: number;
}

/**
 * All that is needed to read one shard as part of its table. Plain data, and part of cache keys:
 * another shard joining the source leaves it unchanged, unless a column's type widens.
 */
export interface ShardPlan {
  shard: Shard;
  rows: number;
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
