// Hands a text shard to DuckDB as strict CSV in one spelling, a bounded piece at a time. DuckDB guesses nothing.
import { appendFile } from 'node:fs/promises';
import type { Scratch } from '../../files/open.js';
import type { SourceAccess } from '../../files/types.js';
import type { Piece } from '../../scan/types.js';
import { cellReader } from '../../typing/supplies.js';
import type { ShardPlan, Supply } from '../../typing/types.js';
import { literalPath } from '../parquet/local-copy.js';
import type { Pass, Row } from './records.js';
import { readRows } from './rows.js';

const PIECE_LENGTH = 32 * 2 ** 20;
const WRITE_LENGTH = 2 ** 20;

function lineWriter(supplies: Supply[], plan: ShardPlan): (row: Row) => string {
  const fields = supplies.map((supply) => ({
    index: supply.index ?? 0,
    // Taxi times are New York's wall time, whatever offset an export has added.
    read: cellReader(supply, plan.schema === undefined),
    isText: supply.reading === 'text' || supply.reading === 'label',
  }));
  return ({ cells }) => {
    // The leading cell keeps a row of nulls from being an empty line.
    let line = '0';
    for (const { index, read, isText } of fields) {
      const value = read(cells[index]);
      if (value === null) line += ',';
      else line += isText ? `,"${value.replaceAll('"', '""')}"` : `,${value}`;
    }
    return `${line}\n`;
  };
}

function readCsvSql(path: string, supplies: Supply[], longestLine: number): string {
  const columns = ["'row': 'VARCHAR'", ...supplies.map(({ index }) => `'f${index}': 'VARCHAR'`)];
  const lineBytes = Math.max(2 ** 20, 4 * longestLine);
  return `read_csv(${literalPath(path)}, columns = {${columns.join(', ')}}, header = false, auto_detect = false,
    delim = ',', quote = '"', escape = '"', new_line = '\\n', parallel = false, hive_partitioning = false,
    max_line_size = ${lineBytes}, buffer_size = ${2 * lineBytes})`;
}

/** Each piece stays until the caller clears `scratch`. */
export async function* textPieces(
  plan: ShardPlan,
  supplies: Supply[],
  access: SourceAccess,
  scratch: Scratch,
): AsyncIterable<Piece> {
  const pass: Pass = { shard: plan.shard, options: plan.options ?? {}, access, names: [], warnings: [] };
  const lineOf = lineWriter(supplies, plan);
  let path: string | undefined;
  let unwritten = '';
  let [rows, length, longestLine] = [0, 0, 0];
  async function write(): Promise<string> {
    path ??= await scratch.newPath('csv');
    await appendFile(path, unwritten);
    unwritten = '';
    return path;
  }
  for await (const batch of readRows(plan.format, pass)) {
    if (batch.length === 0) continue;
    const lines = batch.map(lineOf);
    const text = lines.join('');
    unwritten += text;
    if (unwritten.length >= WRITE_LENGTH) await write();
    rows += batch.length;
    length += text.length;
    longestLine = lines.reduce((longest, line) => Math.max(longest, line.length), longestLine);
    if (length < PIECE_LENGTH) continue;
    yield { from: readCsvSql(await write(), supplies, longestLine), rows };
    [path, rows, length] = [undefined, 0, 0];
  }
  if (rows > 0) yield { from: readCsvSql(await write(), supplies, longestLine), rows };
}
