import { streamBytes } from '../../files/open.js';
import { FORMATS, type Format } from '../index.js';
import type { Row, TableFile } from '../reader.js';
import { type Cell, textOf } from './cells.js';
import type { Pass } from './records.js';

export function fileOf({ shard, options, access }: Pick<Pass, 'shard' | 'options' | 'access'>): TableFile {
  const { name, bytes } = shard;
  return { name, bytes, options, stream: (start, end) => streamBytes(shard, access, start, end) };
}

/** Empties the cells that the user has said mean missing. */
export function withNullValues(rows: Row[], nullValues: string[] = []): Row[] {
  if (nullValues.length === 0) return rows;
  const clean = (cell: Cell): Cell => (nullValues.includes(textOf(cell).trim()) ? '' : cell);
  return rows.map(({ line, cells }) => ({ line, cells: cells.map(clean) }));
}

/** The data rows of a file that is not parquet. The profile and every scan read it through here alike. */
export async function* readRows(format: Format, pass: Pass): AsyncIterable<Row[]> {
  const read = await FORMATS[format].reader?.();
  if (!read) throw new Error(`${format} is not read as rows of cells.`);
  for await (const rows of read(fileOf(pass), pass)) yield withNullValues(rows, pass.options.nullValues);
}
