// Hands a text shard to DuckDB a bounded piece at a time: rows as strict CSV in one spelling, and blocks as parquet.
// DuckDB guesses nothing.
import { writeFile } from 'node:fs/promises';
import { freeNow } from '../../../support/memory.js';
import type { Scratch } from '../../files/open.js';
import type { SourceAccess } from '../../files/types.js';
import type { Piece } from '../../scan/types.js';
import { cellReader } from '../../typing/supplies.js';
import type { ShardPlan, Supply } from '../../typing/types.js';
import { readAhead } from '../bytes/streams.js';
import { plainTypeOf } from '../csv/blocks/convert.js';
import { blockReader } from '../csv/blocks/threads.js';
import { literalPath, readParquetSql } from '../parquet/local-copy.js';
import { plainFile, type RowGroup } from '../parquet/plain.js';
import type { Pass, Row } from './records.js';
import { readRows } from './rows.js';

/** Memory holds two pieces: one is gathered while the other is read. */
const PIECE_BYTES = 16 * 2 ** 20;

/** A piece before it is written. It has lines or row groups, never both. */
interface Draft {
  rows: number;
  bytes: number;
  texts: Buffer[];
  longestLine: number;
  groups: RowGroup[];
}

const newDraft = (): Draft => ({ rows: 0, bytes: 0, texts: [], longestLine: 0, groups: [] });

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

async function* draftsOf(batches: AsyncIterable<Row[]>, lineOf: (row: Row) => string): AsyncIterable<Draft> {
  let draft = newDraft();
  for await (const batch of batches) {
    if (batch.length === 0) continue;
    // A block comes in a batch of its own.
    const [{ block }] = batch;
    if (draft.bytes >= PIECE_BYTES || (block ? draft.texts : draft.groups).length > 0) {
      yield draft;
      draft = newDraft();
    }
    if (block?.group) {
      draft.groups.push(block.group);
      draft.bytes += block.group.bytes.length;
      draft.rows += block.rows;
      freeNow([block.bytes.buffer as ArrayBuffer]);
      continue;
    }
    const lines = batch.map(lineOf);
    const text = Buffer.from(lines.join(''));
    draft.texts.push(text);
    draft.bytes += text.length;
    draft.rows += batch.length;
    draft.longestLine = lines.reduce((longest, line) => Math.max(longest, line.length), draft.longestLine);
  }
  if (draft.rows > 0) yield draft;
}

/** Each piece stays until the caller clears `scratch`. */
export async function* textPieces(
  plan: ShardPlan,
  supplies: Supply[],
  access: SourceAccess,
  scratch: Scratch,
): AsyncIterable<Piece> {
  const pass: Pass = { shard: plan.shard, options: plan.options ?? {}, access, names: [], warnings: [] };
  const types = new Map(plan.columns.map(({ name, type }) => [name, type]));
  // A parquet file needs a column, even when only the number of rows is wanted.
  const fields = (supplies.length > 0 ? supplies : [{ column: '', index: 0 }]).map((supply) => ({
    supply,
    name: `f${supply.index}`,
    type: plainTypeOf(supply, types.get(supply.column) ?? ''),
  }));
  const blocks = blockReader(access, () => ({ fields, keepOffset: plan.schema === undefined }));
  const drafts = draftsOf(readRows(plan.format, pass, blocks), lineWriter(supplies, plan));
  for await (const { rows, texts, longestLine, groups } of readAhead(drafts)) {
    const isText = texts.length > 0;
    const path = await scratch.newPath(isText ? 'csv' : 'parquet');
    await writeFile(path, isText ? Buffer.concat(texts) : plainFile(fields, groups));
    freeNow(groups.map(({ bytes }) => bytes.buffer as ArrayBuffer));
    yield { from: isText ? readCsvSql(path, supplies, longestLine) : readParquetSql([path]), rows };
  }
}
