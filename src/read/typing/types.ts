import type { Warning } from '../../support/warning.js';
import type { Shard } from '../files/types.js';
import type { Format, TextOptions } from '../formats/types.js';
import type { Source } from '../source.js';
import type { Reading } from './evidence.js';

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
  /** It is the JSON text of nested objects, whose fields are columns too. */
  holdsColumns?: boolean;
}

/** A column as a model saw it in training. */
export type ExpectedColumn = Pick<Column, 'name' | 'kind'>;

/** Where one shard finds a column of its table: in a field of the file, or in a folder's name. */
export interface Supply {
  column: string;
  /** The field's position in the file. */
  index?: number;
  /** The field's own type, in a parquet file. */
  type?: string;
  /** In a lake table: what gives the value as that type, where the field does not as it is, or the file lacks it. */
  sql?: string;
  /** How the field's text is read, in other formats. */
  reading?: Reading;
  /** The value that a `key=value` folder gives every row. */
  constant?: string;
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
