// A projection over rows in memory. They take the same path as a JSON Lines file, with no file.
import type { DuckDBMaterializedResult, DuckDBPreparedStatement } from '@duckdb/node-api';
import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import { byName, nameKey } from '../../model/values/names.js';
import type { Shard } from '../files/types.js';
import { objectReader } from '../formats/json/objects.js';
import { convertCell } from '../formats/text/pieces.js';
import { fieldsOf, observeRows } from '../formats/text/profile.js';
import { withNullValues } from '../formats/text/rows.js';
import type { Source } from '../source.js';
import { type Connection, connect, isResourceFault } from '../sql/duckdb.js';
import { duckdbApi } from '../sql/duckdb-library.js';
import { compileProjection, pruneProjection } from '../sql/projection.js';
import type { Evidence } from '../typing/evidence.js';
import { narrowPlan, resolveLayout } from '../typing/layout.js';
import type { ExpectedColumn } from '../typing/types.js';
import { relationSql } from './relation.js';
import type { ColumnBatch, Projection } from './types.js';
import { batchReader } from './vectors.js';

export interface RowScan {
  /** All the rows. The caller may keep it. */
  batch: ColumnBatch;
  /** Needed columns for which no row has a key. They were read as null. */
  unsupplied: string[];
}

interface Statement {
  /** A prepared statement holds one set of parameters, so its callers take turns. */
  turn: LimitFunction;
  ready?: { connection: Connection; prepared: DuckDBPreparedStatement };
}

const REQUEST: Shard = { uri: '', name: 'rows', identity: '', bytes: 0, version: '' };

const statements = new LRUCache<string, Statement>({
  max: 100,
  dispose: (statement) => void statement.turn(() => statement.ready?.connection.closeSync()),
});

const inNameOrder = (a: { name: string }, b: { name: string }): number =>
  nameKey(a.name) < nameKey(b.name) ? -1 : 1;

async function prepare(sql: string): Promise<NonNullable<Statement['ready']>> {
  const connection = await connect();
  try {
    return { connection, prepared: await connection.prepare(sql) };
  } catch (error) {
    connection.closeSync();
    throw error;
  }
}

function execute(sql: string, columns: (string | null)[][]): Promise<DuckDBMaterializedResult> {
  const { LIST, VARCHAR } = duckdbApi();
  const statement = statements.get(sql) ?? { turn: pLimit(1) };
  if (!statements.has(sql)) statements.set(sql, statement);
  return statement.turn(async () => {
    statement.ready ??= await prepare(sql);
    const { prepared } = statement.ready;
    try {
      for (const [at, values] of columns.entries()) prepared.bindList(at + 1, values, LIST(VARCHAR));
      return await prepared.run();
    } catch (error) {
      // Its database may be beyond use, so the next caller prepares it afresh.
      if (isResourceFault(error)) statements.delete(sql);
      throw error;
    }
  });
}

function joinBatches(
  result: DuckDBMaterializedResult,
  toBatch: ReturnType<typeof batchReader>,
  kinds: Projection['outputs'],
): ColumnBatch {
  const rows = result.rowCount;
  const vectors = kinds.map(({ as }): ColumnBatch['vectors'][number] =>
    as === 'number' ? new Float64Array(rows) : { codes: new Int32Array(rows), dictionary: [] },
  );
  for (let index = 0, start = 0; index < result.chunkCount; index++) {
    const { chunk, rowCount } = result.getChunk(index);
    const batch = toBatch({ chunk, start: 0, end: rowCount });
    for (const [at, part] of batch.vectors.entries()) {
      const whole = vectors[at];
      if ('codes' in whole && 'codes' in part) {
        whole.codes.set(part.codes, start);
        whole.dictionary = part.dictionary;
      } else {
        (whole as Float64Array).set(part as Float64Array, start);
      }
    }
    start += batch.rows;
  }
  return { rows, vectors };
}

/**
 * Applies a projection to JSON rows, with the name matching, schema and spellings that files get.
 * Give `expected`, the needed columns as they were in training, so that one row need not show their types.
 */
export async function scanRows(
  objects: readonly Record<string, unknown>[],
  options: Pick<Source, 'schema' | 'decimal' | 'dateFormat' | 'nullValues' | 'types'>,
  projection: Projection,
  expected: readonly ExpectedColumn[] = [],
): Promise<RowScan> {
  const pruned = await pruneProjection(projection);
  const names: string[] = [];
  const toRow = objectReader(names, REQUEST.name);
  const rows = withNullValues(
    objects.map((object, at) => toRow(object, at + 1)),
    options.nullValues,
  );
  const evidence: Evidence[] = [];
  observeRows(evidence, rows, names.length);

  const kinds = byName(expected);
  const wanted = pruned.names.map((name) => kinds.get(nameKey(name)) ?? { name, kind: 'other' as const });
  const profile = { format: 'jsonl' as const, rows: rows.length, fields: fieldsOf(names, evidence) };
  const { schema, decimal, dateFormat, types } = options;
  const layout = resolveLayout(
    [REQUEST],
    [profile],
    { path: '', schema, decimal, dateFormat, types },
    wanted,
  );
  const plan = narrowPlan(layout.plans[0], pruned.names);
  // One statement serves whichever keys the rows have, in whichever order.
  const needed = byName(wanted);
  const ordered = layout.columns.filter(({ name }) => needed.has(nameKey(name)));
  const compiled = await compileProjection(ordered.toSorted(inNameOrder), pruned.projection);
  plan.columns.sort(inNameOrder);
  const supplies = new Map(plan.supplies.map((supply) => [supply.column, supply]));
  const values = plan.columns.map(({ name }) => {
    const supply = supplies.get(name);
    return rows.map(({ cells }) => (supply ? convertCell(cells, supply, plan) : null));
  });
  if (values.length === 0) values.push(rows.map(() => null));
  const from = `(SELECT ${values.map((_, at) => `unnest($${at + 1}::VARCHAR[]) AS f${at}`).join(', ')})`;
  const positional = { ...plan, supplies: plan.columns.map(({ name }, index) => ({ column: name, index })) };
  const result = await execute(compiled.sql(relationSql(positional, from)), values);
  return {
    batch: joinBatches(result, batchReader(compiled.vectorTypes, rows.length), projection.outputs),
    unsupplied: layout.unsupplied.filter((name) => needed.has(nameKey(name))),
  };
}
