// Copies a table's own rows to one file, with new columns that are computed batch by batch.

import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { byName, nameKey, uniqueNames } from '../../model/values/names.js';
import { withConnection } from '../../source/duckdb/duckdb.js';
import { quoteName, quoteText } from '../../source/duckdb/quote.js';
import { type Lookup, runWithLookup } from '../../source/duckdb/sink.js';
import { withScratch, withSecretOf } from '../../source/files/open.js';
import type { SourceAccess } from '../../source/files/types.js';
import { type DeclaredType, SQL_TYPES } from '../../source/typing/column-types.js';
import type { Column, ShardPlan, TableLayout } from '../../source/typing/types.js';
import type { Warning } from '../../support/warning.js';
import { sharingParts } from '../scan/parts.js';
import { relationSql } from '../scan/relation.js';
import type { SourceTable } from '../table.js';
import { blameAnyShard, type Run, runsOf, withStaged } from './view.js';
import { copySql } from './write.js';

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
   * Gives `put` each batch of a shard's rows, with the number of rows before it: an array for each new column.
   * NaN, or an index of -1, is null.
   */
  compute(
    plan: ShardPlan,
    access: SourceAccess,
    put: (first: number, values: ArrayLike<number>[]) => void,
  ): Promise<void>;
}

/** The new values, row after row. They wait in a file, as they may not fit in memory. */
class NewValues implements Lookup {
  private buffer = new Float64Array();
  private readonly file: number;
  readonly width: number;
  rows = 0;

  constructor(path: string, width: number) {
    this.file = openSync(path, 'w+');
    this.width = width;
  }

  put(first: number, columns: ArrayLike<number>[]): void {
    const { width } = this;
    const rows = columns[0].length;
    const values = this.roomFor(rows);
    for (const [at, column] of columns.entries())
      for (let row = 0; row < rows; row++) values[row * width + at] = column[row];
    for (let done = 0; done < values.byteLength; )
      done += writeSync(this.file, values, done, values.byteLength - done, 8 * first * width + done);
    this.rows = first + rows;
  }

  read(first: number, rows: number): Float64Array {
    const values = this.roomFor(rows);
    if (readSync(this.file, values, 0, values.byteLength, 8 * first * this.width) < values.byteLength)
      throw new Error('A row has no new values.');
    return values;
  }

  close(): void {
    closeSync(this.file);
  }

  private roomFor(rows: number): Float64Array {
    if (this.buffer.length < rows * this.width) this.buffer = new Float64Array(rows * this.width);
    return this.buffer.subarray(0, rows * this.width);
  }
}

function newValueSql({ name, labels, type = 'text' }: NewColumn, value: string): string {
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

/** The SQL for each row's place among all. DuckDB's own numbers leave it free to copy on every thread. */
function placeSql({ plan, parts }: Run, start: number): string {
  const { shard, columns, supplies, firstRow = 0 } = plan;
  const names = byName(columns);
  // A column of the file would hide them, a lake table may have deleted rows, and spelt values come in a second file.
  const isJoined = supplies.some(({ type, reading }) => type && reading);
  if (names.has('file_row_number') || names.has('file_index') || shard.lake || isJoined)
    return `${start - 1} + row_number() OVER ()`;
  const starts = [start - firstRow];
  for (const { rows } of parts) starts.push(starts[starts.length - 1] + rows);
  return `([${starts}])[CAST(file_index AS BIGINT) + 1] + file_row_number`;
}

/** `listAt` gives the SQL for a row's new values from that for its place. */
function withListsSql(plans: ShardPlan[], listAt: (place: string) => string): string {
  let start = 0;
  const selects = runsOf(plans).map((run) => {
    const place = placeSql(run, start);
    for (const { rows } of run.parts) start += rows;
    return relationSql(run.plan, run.from, true, [listAt(place)]);
  });
  return (
    selects.join('\nUNION ALL ') ||
    relationSql({ ...plans[0], supplies: [] }, 'range(0)', true, [listAt('0')])
  );
}

/**
 * Writes every row of `own` to `path` in input order, followed by the new columns, which are computed from `plans`:
 * the same shards as a model sees them.
 */
export function appendColumns(
  {
    source,
    plans,
    own,
  }: Pick<SourceTable, 'source' | 'plans'> & { own: Pick<TableLayout, 'columns' | 'plans'> },
  { columns, compute }: Addition,
  path: string,
  access: SourceAccess,
): Promise<{ rows: number; warnings: Warning[] }> {
  const warnings: Warning[] = [];
  const items = [
    ...ownValuesSql(own.columns, columns, warnings),
    ...columns.map((column, at) => newValueSql(column, `#${own.columns.length + 1}[${at + 1}]`)),
  ];

  async function write(staged: ShardPlan[], values: NewValues): Promise<void> {
    for (const [at, copied] of staged.entries()) {
      const start = values.rows;
      const put = (first: number, batch: ArrayLike<number>[]): void => values.put(start + first, batch);
      if (copied.rows > 0)
        await compute(sharingParts(plans[at], copied), withSecretOf(source.path, access), put);
      if (values.rows !== start + copied.rows)
        throw new Error(`${copied.shard.name} gave other rows on a second reading.`);
    }
    await withConnection(access, (connection) =>
      runWithLookup(connection.handle, values, (listAt) =>
        copySql(connection, `SELECT ${items.join(', ')} FROM (${withListsSql(staged, listAt)}) own`, path),
      ).catch(async (error) => {
        await blameAnyShard(connection, staged);
        throw error;
      }),
    );
  }

  return withStaged({ source, plans: own.plans }, access, (staged) =>
    withScratch(access, async (scratch) => {
      const values = new NewValues(await scratch.newPath('f64'), columns.length);
      await write(staged.plans, values).finally(() => values.close());
      return { rows: values.rows, warnings };
    }),
  );
}
