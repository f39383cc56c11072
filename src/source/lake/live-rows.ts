// The rows of a shard that its table has not deleted.
import type { Shard, SourceAccess } from '../files/types.js';
import { type Footer, firstRowOf, rowGroupsOf, rowsIn } from '../formats/parquet/footer.js';
import { readParquetSql } from '../formats/parquet/local-copy.js';
import { deletedRows } from './delta/deletion-vector.js';

function extentOf(shard: Shard, footer: Footer): { first: number; end: number } {
  const first = firstRowOf(shard, footer);
  return { first, end: first + rowsIn(rowGroupsOf(shard, footer)) };
}

/** The numbers in the whole file of the shard's deleted rows, in order. */
export async function deletedRowsOf(
  shard: Shard,
  footer: Footer,
  access: SourceAccess,
): Promise<Uint32Array> {
  const { first, end } = extentOf(shard, footer);
  const all = await deletedRows(shard, rowsIn(footer.metadata.row_groups), access);
  return all.filter((row) => row >= first && row < end);
}

/** A condition that holds for the rows that are not among `deleted`. Unlike a join, it keeps their order. */
function isLiveSql(deleted: Uint32Array): string {
  if (deleted.length === 0) return 'true';
  const [first, last] = [deleted[0], deleted[deleted.length - 1]];
  const mask = Buffer.alloc(((last - first) >> 3) + 1);
  for (const row of deleted) mask[(row - first) >> 3] |= 0x80 >> ((row - first) & 7);
  const bit = `get_bit(CAST(from_base64('${mask.toString('base64')}') AS BIT), CAST(file_row_number - ${first} AS INTEGER))`;
  return `CASE WHEN file_row_number BETWEEN ${first} AND ${last} THEN ${bit} = 0 ELSE true END`;
}

/** What follows FROM to give the shard's live rows, from a local copy of its file. */
export async function liveRowsSql(
  shard: Shard,
  path: string,
  footer: Footer,
  access: SourceAccess,
): Promise<string> {
  const { first, end } = extentOf(shard, footer);
  // The fields are read by position. They are renamed, so that none can hide DuckDB's row number.
  const names = Array.from({ length: footer.metadata.schema[0].num_children ?? 0 }, (_, at) => `f${at}`);
  const isLive = isLiveSql(await deletedRowsOf(shard, footer, access));
  return `${readParquetSql([path])} file(${names.join(', ')})
    WHERE file_row_number >= ${first} AND file_row_number < ${end} AND ${isLive}`;
}
