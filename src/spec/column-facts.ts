// What inference needs to know of a table's columns, from their summary and without a run.

import { quoteName } from '../source/duckdb/quote.js';
import type { SourceAccess } from '../source/files/types.js';
import { type ColumnSummary, summarize } from '../table/sql/summary.js';
import { withDataView, withStaged } from '../table/sql/view.js';
import type { SourceTable } from '../table/table.js';
import type { ColumnFacts } from './infer.js';

const EXAMPLE_ROWS = 500;

function factsOf(column: ColumnSummary, rows: number, examples?: string[]): ColumnFacts {
  const { name, kind, type, nulls, distinct, min, max, whole } = column;
  const isNumeric = kind === 'integer' || kind === 'number';
  const range = isNumeric && { spread: (Number(max) - Number(min)) / rows, least: Number(min) };
  return { name, kind, type, present: rows - nulls, distinct, whole, examples, ...range };
}

/** The first rows of some columns, as text. */
export function firstCells(
  table: SourceTable,
  names: string[],
  rows: number,
  access: SourceAccess,
): Promise<(string | null)[][]> {
  const cells = names.map((name) => `CAST(${quoteName(name)} AS VARCHAR)`);
  return withDataView(
    table,
    names,
    access,
    async (connection) =>
      (await (await connection.run(`SELECT ${cells} FROM data LIMIT ${rows}`)).getRows()) as (
        | string
        | null
      )[][],
  );
}

/** `facts` has an entry for each of `columns`. Those of a text have some of its values, which tell words from codes. */
export function describeColumns(whole: SourceTable, access: SourceAccess) {
  return withStaged(whole, access, async (table) => {
    const { rows, columns } = await summarize(table, access);
    const texts = columns.filter(({ kind }) => kind === 'text').map(({ name }) => name);
    const cells = texts.length > 0 ? await firstCells(table, texts, EXAMPLE_ROWS, access) : [];
    const examples = new Map(
      texts.map((name, at) => [name, [...new Set(cells.flatMap((row) => row[at]?.slice(0, 500) ?? []))]]),
    );
    return {
      rows,
      columns,
      facts: columns.map((column) => factsOf(column, rows, examples.get(column.name))),
    };
  });
}
