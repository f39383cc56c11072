import type { DuckDBDataChunk } from '@duckdb/node-api';
import { type Connection, connect } from './duckdb.js';
import { BrokenShardError } from './faults.js';
import { Scratch } from './files/open.js';
import { narrowPlan } from './layout.js';
import { compileProjection, pruneProjection } from './projection.js';
import { blameShard, piecesOf, relationSql } from './relation.js';
import type { ColumnBatch, Projection, ShardPlan, SourceAccess } from './types.js';
import { batchReader } from './vectors.js';

/** Up to this many values, a result is taken whole, which saves a trip to DuckDB's thread for each chunk. */
const MOST_VALUES_AT_ONCE = 2 ** 20;

async function* chunksOf(
  connection: Connection,
  sql: string,
  isSmall: boolean,
): AsyncIterable<DuckDBDataChunk> {
  if (!isSmall) return yield* await connection.stream(sql);
  const result = await connection.run(sql);
  for (let index = 0; index < result.chunkCount; index++) yield result.getChunk(index);
}

/** Every row of a shard, in the file's order. Only the columns that the outputs need are read. */
export async function* scanShard(
  plan: ShardPlan,
  projection: Projection,
  access: SourceAccess,
): AsyncIterable<ColumnBatch> {
  if (plan.rows === 0) return;
  const connection = await connect(access);
  const scratch = new Scratch(access);
  try {
    const compiled = await compileProjection(plan.columns, (await pruneProjection(projection)).projection);
    const narrow = narrowPlan(plan, compiled.needed);
    const toBatch = batchReader(compiled.vectorTypes, Number.POSITIVE_INFINITY);
    for await (const piece of piecesOf(narrow, access, scratch)) {
      const sql = compiled.sql(relationSql(narrow, piece.from));
      const isSmall = piece.rows * projection.outputs.length <= MOST_VALUES_AT_ONCE;
      let rows = 0;
      try {
        for await (const { chunk } of chunksOf(connection, sql, isSmall)) {
          const batch = toBatch(chunk);
          rows += batch.rows;
          yield batch;
        }
        // A stream that fails part-way just ends. Running the query to its end brings out the cause.
        if (rows !== piece.rows) await connection.run(`SELECT bit_xor(hash(COLUMNS(*))) FROM (${sql})`);
      } catch (error) {
        throw blameShard(error, plan);
      }
      if (rows !== piece.rows) {
        throw new BrokenShardError(plan.shard.name, `${rows} of its ${piece.rows} rows could be read`);
      }
      await scratch.clear();
    }
  } finally {
    connection.closeSync();
    await scratch.clear();
  }
}
