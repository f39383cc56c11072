// Copies a table's own rows to one file, with new columns that are computed batch by batch.

import { byName, nameKey, uniqueNames } from '../../model/values/names.js';
import type { Warning } from '../../support/warning.js';
import { Scratch, withSecretOf } from '../files/open.js';
import type { SourceAccess } from '../files/types.js';
import { readParquetSql } from '../formats/parquet/local-copy.js';
import { blameShard, piecesOf, relationSql } from '../scan/relation.js';
import type { SourceTable } from '../table.js';
import { type DeclaredType, SQL_TYPES } from '../typing/column-types.js';
import type { Column, ShardPlan, TableLayout } from '../typing/types.js';
import { type Connection, withConnection } from './duckdb.js';
import { duckdbApi, duckdbBindings } from './duckdb-library.js';
import { quoteName, quoteText } from './quote.js';
import { copyTo, writeWhole } from './write.js';

export interface NewColumn {
  name: string;
  /** With labels, each computed value is an index into them. Without, it is the number itself. */
  labels?: string[];
  /** The type that the labels spell. Default: text. */
  type?: DeclaredType;
}

export interface Addition {
  columns: NewColumn[];
  /**
   * For each batch of a shard's rows, of at most DuckDB's vector size: an array for each new column.
   * NaN, or an index of -1, is null.
   */
  valuesOf(plan: ShardPlan, access: SourceAccess): AsyncIterable<ArrayLike<number>[]>;
}

/** The new values of one shard. */
interface NewValues {
  /** Replaces the table `added` with the values of so many further rows. */
  load(rows: number): Promise<void>;
  close(): Promise<unknown>;
}

function newValuesOf(
  plan: ShardPlan,
  addition: Addition,
  connection: Connection,
  access: SourceAccess,
): NewValues {
  const { DOUBLE, DuckDBDataChunk } = duckdbApi();
  const { copy_data_to_vector, data_chunk_get_vector, vector_size } = duckdbBindings();
  const batches = addition.valuesOf(plan, access)[Symbol.asyncIterator]();
  const chunk = DuckDBDataChunk.create(addition.columns.map(() => DOUBLE));
  const arrays = addition.columns.map(() => new Float64Array(vector_size()));
  let [taken, held] = [0, 0];

  async function computeNext(): Promise<void> {
    const { done, value: computed } = await batches.next();
    if (done) throw new Error(`${plan.shard.name} gave fewer rows on a second reading.`);
    for (const [at, array] of arrays.entries()) array.set(computed[at]);
    [taken, held] = [0, computed[0].length];
  }

  async function load(rows: number): Promise<void> {
    await connection.run(
      `CREATE OR REPLACE TEMP TABLE added (${arrays.map((_, at) => `v${at} DOUBLE`).join(', ')})`,
    );
    const appender = await connection.createAppender('added');
    try {
      for (let left = rows; left > 0; ) {
        if (taken === held) await computeNext();
        const count = Math.min(left, held - taken);
        chunk.rowCount = count;
        for (const [at, { buffer }] of arrays.entries()) {
          copy_data_to_vector(data_chunk_get_vector(chunk.chunk, at), 0, buffer, 8 * taken, 8 * count);
        }
        appender.appendDataChunk(chunk);
        taken += count;
        left -= count;
      }
    } finally {
      appender.closeSync();
    }
  }

  return { load, close: async () => batches.return?.() };
}

function newValueSql({ name, labels, type = 'text' }: NewColumn, at: number): string {
  const value = `added.v${at}`;
  const list = `CAST([${labels?.map(quoteText).join(', ')}] AS ${SQL_TYPES[type]}[])`;
  const sql = labels ? `(${list})[CAST(${value} AS INTEGER) + 1]` : value;
  return `CASE WHEN isfinite(${value}) THEN ${sql} END AS ${quoteName(name)}`;
}

/** An input column that has a new column's name is kept under another. */
function ownValuesSql(own: Column[], added: NewColumn[], warnings: Warning[]): string[] {
  const taken = byName(added);
  const wanted = own.map(({ name }) => (taken.has(nameKey(name)) ? `input_${name}` : name));
  const names = uniqueNames([...added.map(({ name }) => name), ...wanted]).slice(added.length);
  return own.map(({ name }, at) => {
    if (names[at] !== name) {
      warnings.push({
        code: 'column-renamed',
        column: name,
        message: `The input's "${name}" is written as "${names[at]}".`,
      });
    }
    return `own.${quoteName(name)} AS ${quoteName(names[at])}`;
  });
}

/**
 * Writes every row of `own` to `path` in input order, followed by the new columns, which are computed from `plans`:
 * the same shards as a model sees them. Memory holds the new values of one shard at most.
 */
export async function appendColumns(
  table: Pick<SourceTable, 'source' | 'plans'> & { own: Pick<TableLayout, 'columns' | 'plans'> },
  addition: Addition,
  path: string,
  access: SourceAccess,
): Promise<{ rows: number; warnings: Warning[] }> {
  const signed = withSecretOf(table.source.path, access);
  const { own } = table;
  const warnings: Warning[] = [];
  const items = [
    ...ownValuesSql(own.columns, addition.columns, warnings),
    ...addition.columns.map(newValueSql),
  ];
  const joinedSql = (plan: ShardPlan, from: string): string =>
    `SELECT ${items.join(', ')} FROM (${relationSql(plan, from, true)}) own POSITIONAL JOIN added`;
  const rows = own.plans.reduce((sum, plan) => sum + plan.rows, 0);
  const [inputs, outputs] = [new Scratch(access), new Scratch(access)];

  async function write(connection: Connection, draft: string): Promise<void> {
    const parts: string[] = [];
    for (const [at, plan] of own.plans.entries()) {
      const values = newValuesOf(table.plans[at], addition, connection, signed);
      try {
        if (rows === 0) {
          await values.load(0);
          await copyTo(connection, joinedSql({ ...plan, supplies: [] }, 'range(0)'), draft);
          return;
        }
        for await (const piece of piecesOf(plan, signed, inputs)) {
          await values.load(piece.rows);
          const sql = joinedSql(plan, piece.from);
          if (piece.rows < rows) parts.push(await outputs.newPath('parquet'));
          const copying =
            piece.rows < rows
              ? connection.run(`COPY (${sql}) TO ${quoteText(parts[parts.length - 1])}`)
              : copyTo(connection, sql, draft);
          await copying.catch((error) => Promise.reject(blameShard(error, plan)));
          await inputs.clear();
        }
      } finally {
        await values.close();
      }
    }
    if (parts.length > 0) await copyTo(connection, `FROM ${readParquetSql(parts)}`, draft);
  }

  try {
    await writeWhole(path, (draft) => withConnection(access, (connection) => write(connection, draft)));
    return { rows, warnings };
  } finally {
    await Promise.all([inputs.clear(), outputs.clear()]);
  }
}
