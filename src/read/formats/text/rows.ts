import type { Format } from '../types.js';
import { type Cell, textOf } from './cells.js';
import { readCsv } from './csv.js';
import { readText } from './decode.js';
import { readJsonLines } from './json-lines.js';
import type { Pass, Row } from './records.js';

async function* rowsOf(format: Format, pass: Pass): AsyncIterable<Row[]> {
  if (format === 'xlsx') yield* (await import('../xlsx/sheet.js')).readSheet(pass);
  else yield* (format === 'jsonl' ? readJsonLines : readCsv)(readText(pass), pass);
}

/** Empties the cells that the user has said mean missing. */
export function withNullValues(rows: Row[], nullValues: string[] = []): Row[] {
  if (nullValues.length === 0) return rows;
  const clean = (cell: Cell): Cell => (nullValues.includes(textOf(cell).trim()) ? '' : cell);
  return rows.map(({ line, cells }) => ({ line, cells: cells.map(clean) }));
}

/** The data rows of a file that is not parquet. The profile and every scan read it through here alike. */
export async function* readRows(format: Format, pass: Pass): AsyncIterable<Row[]> {
  for await (const rows of rowsOf(format, pass)) yield withNullValues(rows, pass.options.nullValues);
}
