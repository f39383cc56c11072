import type { Format } from '../types.js';
import { readCsv } from './csv.js';
import { readText } from './decode.js';
import { readJsonLines } from './json-lines.js';
import { type Pass, type Row, textOf } from './records.js';

async function* rowsOf(format: Format, pass: Pass): AsyncIterable<Row[]> {
  if (format === 'xlsx') yield* (await import('../xlsx/sheet.js')).readSheet(pass);
  else yield* (format === 'jsonl' ? readJsonLines : readCsv)(readText(pass), pass);
}

/** The data rows of a file that is not parquet. The profile and every scan read it through here alike. */
export async function* readRows(format: Format, pass: Pass): AsyncIterable<Row[]> {
  const nulls = new Set(pass.options.nullValues);
  for await (const rows of rowsOf(format, pass)) {
    if (nulls.size > 0) {
      for (const row of rows)
        row.cells = row.cells.map((cell) => (nulls.has(textOf(cell).trim()) ? '' : cell));
    }
    yield rows;
  }
}
