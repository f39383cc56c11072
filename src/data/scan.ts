import type { DuckDBDataChunk } from '@duckdb/node-api';
import { connect } from './duckdb.js';
import { BrokenShardError } from './faults.js';
import { Scratch } from './files/open.js';
import { narrowPlan } from './layout.js';
import { readParquetSql } from './parquet/local-copy.js';
import { type CompiledProjection, compileProjection, pruneProjection } from './projection.js';
import { blameShard, piecesOf, relationSql } from './relation.js';
import { type Slice, scanShared } from './shared-scan.js';
import type { ColumnBatch, Piece, Projection, ShardPlan, SourceAccess } from './types.js';
import { batchReader } from './vectors.js';

/** A parquet file with up to this many values is read whole. A larger one streams. */
const MOST_VALUES_AT_ONCE = 2 ** 20;

async function* streamed(
  sql: string,
  plan: ShardPlan,
  expectedRows: number,
  access: SourceAccess,
): AsyncIterable<Slice> {
  const connection = await connect(access);
  let rows = 0;
  let ahead: Promise<DuckDBDataChunk | null> | undefined;
  try {
    const result = await connection.stream(sql);
    // DuckDB reads the next chunk while the caller works on this one.
    for (ahead = result.fetchChunk(); ; ) {
      const next = await ahead;
      if (!next || next.rowCount === 0) break;
      ahead = result.fetchChunk();
      ahead.catch(() => {});
      rows += next.rowCount;
      yield { chunk: next.chunk, start: 0, end: next.rowCount };
    }
    // A stream that fails part-way just ends. Running the query to its end brings out the cause.
    if (rows !== expectedRows) await connection.run(`SELECT bit_xor(hash(COLUMNS(*))) FROM (${sql})`);
  } catch (error) {
    throw blameShard(error, plan);
  } finally {
    await Promise.allSettled([ahead]);
    connection.closeSync();
  }
  if (rows !== expectedRows)
    throw new BrokenShardError(plan.shard.name, `${rows} of its ${expectedRows} rows could be read`);
}

async function slicesOf(
  { from, rows, wholeFile: file }: Piece,
  plan: ShardPlan,
  compiled: CompiledProjection,
  access: SourceAccess,
): Promise<Iterable<Slice> | AsyncIterable<Slice>> {
  const sqlOver = (relation: string): string => compiled.sql(relationSql(plan, relation));
  const columns = compiled.outputs.length;
  if (file && rows * columns <= MOST_VALUES_AT_ONCE) {
    const key = JSON.stringify([plan.shape, sqlOver(''), access.allow, access.tempFolder]);
    const slices = await scanShared({
      key,
      sql: (files) => sqlOver(readParquetSql(files)),
      file,
      rows,
      columns,
      access,
    });
    if (slices) return slices;
  }
  return streamed(sqlOver(from), plan, rows, access);
}

/**
 * Every row of a shard, in the file's order. Only the columns that the outputs need are read.
 * Small shards are read faster several at once than one after another.
 */
export async function* scanShard(
  plan: ShardPlan,
  projection: Projection,
  access: SourceAccess,
): AsyncIterable<ColumnBatch> {
  if (plan.rows === 0) return;
  const compiled = await compileProjection(plan.columns, (await pruneProjection(projection)).projection);
  const narrow = narrowPlan(plan, compiled.needed);
  const toBatch = batchReader(compiled.vectorTypes, plan.rows);
  const scratch = new Scratch(access);
  try {
    for await (const piece of piecesOf(narrow, access, scratch)) {
      for await (const slice of await slicesOf(piece, narrow, compiled, access)) yield toBatch(slice);
      await scratch.clear();
    }
  } finally {
    await scratch.clear();
  }
}
