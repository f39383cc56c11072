// A shard as SQL: its rows under the table's names and types, with the schema applied.

import { derivationSteps } from '../../features/presets/preset.js';
import { duckdbMessage, isResourceFault } from '../../source/duckdb/duckdb.js';
import { quoteName, quoteText } from '../../source/duckdb/quote.js';
import { parquetFault } from '../../source/formats/parquet/fault.js';
import { castSql, finiteSql, storedType } from '../../source/typing/column-types.js';
import type { Column, ShardPlan, Supply } from '../../source/typing/types.js';
import { InputError, messageOf } from '../../support/errors.js';

function valueSql(column: Column, supply: Supply | undefined, keepNaN: boolean): string {
  const type = storedType(column);
  const stored = supply?.sql ?? (supply?.index === undefined ? undefined : `#${supply.index + 1}`);
  if (!supply || stored === undefined) {
    return `CAST(${supply?.constant === undefined ? 'NULL' : quoteText(supply.constant)} AS ${type})`;
  }
  // A source's own fields go by position, as their names may be blank or differ only in spaces. Ours go by name.
  const value = supply.type
    ? castSql(stored, supply.type, type)
    : `CAST(${quoteName(column.name)} AS ${type})`;
  // Staging has left no infinity among a text's doubles.
  const isStagedDouble =
    !supply.type && type === 'DOUBLE' && (supply.reading === '.' || supply.reading === ',');
  return keepNaN || isStagedDouble ? value : finiteSql(value, type);
}

/**
 * Selects every column of a plan from a part, and then the `further` items.
 * `keepNaN` is for copying rows rather than computing with them.
 */
export function relationSql(plan: ShardPlan, from: string, keepNaN = false, further: string[] = []): string {
  const problem = plan.columns.find((column) => column.problem)?.problem;
  if (problem) throw new InputError('unreadable-column', problem);
  const supplies = new Map(plan.supplies.map((supply) => [supply.column, supply]));
  const values = plan.columns.map(
    (column) => `${valueSql(column, supplies.get(column.name), keepNaN)} AS ${quoteName(column.name)}`,
  );
  let sql = `SELECT ${[...values, ...further].join(', ') || 'NULL'} FROM ${from}`;
  for (const step of derivationSteps(plan.columns))
    sql = `SELECT * REPLACE (${step.map(({ name, derivation }) => `${derivation.sql} AS ${name}`)}) FROM (${sql})`;
  return sql;
}

/** Turns DuckDB's failure to read a shard into one that names the shard. */
export function blameShard(error: unknown, { shard }: ShardPlan): unknown {
  if (isResourceFault(error)) return error;
  const reason = duckdbMessage(error).replace(/(['"])[^'"]*\.parquet\1/g, shard.name);
  if (!messageOf(error).includes('Conversion Error')) return parquetFault(shard.name, reason);
  return new InputError(
    'bad-value',
    `${shard.name} has a value that does not fit its column's type: ${reason}.`,
  );
}
