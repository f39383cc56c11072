// Hands a query's rows to JavaScript where they lie, by calling a function of ours on them. Fetching them as a
// result copies each vector twice more, into memory that only the collector can free, and takes twice as long.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Connection, DataChunk, PendingResult, Value, Vector } from '@duckdb/node-bindings';
import { duckdbApi, duckdbBindings } from './library.js';

/** Not among the functions that an expression may call. */
const FUNCTION = 'fanfold_sink';
const LOOKUP = 'fanfold_lookup';
const POLL_MILLISECONDS = 10;
/** A statement that asks for no lookup during this many has most likely failed. If not, one of Node's threads ends it. */
const MOST_IDLE_POLLS = 50;

/** Work that needs no more of DuckDB's memory. It is done before the next visit, while DuckDB reads on. */
export type FollowUp = () => void;

/** The query's columns are the chunk's first. It is valid during the call alone. */
export type ChunkVisitor = (chunk: DataChunk, rows: number) => FollowUp | undefined;

/** A query's parameters, from `$1` on. */
export type TextLists = (string | null)[][];

const visitors = new Map<number, (chunk: DataChunk, rows: number, result: Vector) => void>();
let queries = 0;
let pause: Promise<unknown> | undefined;

/**
 * Runs work that waits for DuckDB's threads, unless a visit is under way: those threads may then be waiting for
 * this one. Answers whether it ran.
 */
export async function betweenVisits(work: () => Promise<unknown>): Promise<boolean> {
  if (pause || visitors.size > 0) return false;
  pause = work().finally(() => {
    pause = undefined;
  });
  await pause;
  return true;
}

/** The first value of a DOUBLE column, counted from the chunk's end. */
function trailing(chunk: DataChunk, back: number): number {
  const { data_chunk_get_column_count, data_chunk_get_vector, vector_get_data } = duckdbBindings();
  const bytes = vector_get_data(data_chunk_get_vector(chunk, data_chunk_get_column_count(chunk) - back), 8);
  return new DataView(bytes.buffer, bytes.byteOffset).getFloat64(0, true);
}

/** Called once for each database. */
export function registerSink(connection: Connection): void {
  const duckdb = duckdbBindings();
  const { ANY, BOOLEAN, DOUBLE, LIST } = duckdbApi();
  for (const [name, type] of Object.entries({ [FUNCTION]: BOOLEAN, [LOOKUP]: LIST(DOUBLE) })) {
    const sink = duckdb.create_scalar_function();
    duckdb.scalar_function_set_name(sink, name);
    duckdb.scalar_function_set_varargs(sink, ANY.toLogicalType().logical_type);
    duckdb.scalar_function_set_return_type(sink, type.toLogicalType().logical_type);
    // So that it is called for rows with nulls too, and never folded away.
    duckdb.scalar_function_set_special_handling(sink);
    duckdb.scalar_function_set_volatile(sink);
    duckdb.scalar_function_set_function(sink, (info, chunk, result) => {
      try {
        const visitor = visitors.get(trailing(chunk, 1));
        if (!visitor) throw new Error('No query has that number.');
        visitor(chunk, duckdb.data_chunk_get_size(chunk), result);
      } catch {
        duckdb.scalar_function_set_error(info, 'The reader stopped.');
      }
    });
    duckdb.register_scalar_function(connection, sink);
  }
}

/** Adds a last column that numbers the rows, which makes DuckDB read them on one thread, and so in order. */
function numberedSql(sql: string): string {
  return `SELECT *, row_number() OVER () FROM (${sql})`;
}

/**
 * Visits a query's rows in order, and returns their number. What the visitor throws ends the query, and is thrown
 * as it is; DuckDB's own errors go through `explain`.
 * `expectedRows` only tells when to look for the query's end.
 */
export async function visitRows(
  connection: Connection,
  {
    sql,
    lists,
    columns,
    expectedRows,
  }: { sql: string; lists?: TextLists; columns: number; expectedRows: number },
  visit: ChunkVisitor,
  explain: (error: unknown) => unknown = (error) => error,
): Promise<number> {
  while (pause) await pause.catch(() => {});
  const id = ++queries;
  const values = Array.from({ length: columns }, (_, at) => `#${at + 1}, `).join('');
  const sinking = `SELECT count(${FUNCTION}(${values}CAST(#${columns + 1} AS DOUBLE), CAST(${id} AS DOUBLE)))
    FROM (${numberedSql(sql)})`;
  let visited = 0;
  let thrown: { error: unknown } | undefined;
  let waiting: FollowUp | undefined;
  const attempt = (work: () => void): void => {
    try {
      if (!thrown) work();
    } catch (error) {
      thrown = { error };
    }
  };
  const followUp = (): void => {
    if (waiting) attempt(waiting);
    waiting = undefined;
  };
  const lastRow = new AbortController();
  visitors.set(id, (chunk, rows) => {
    followUp();
    attempt(() => {
      if (trailing(chunk, 2) !== visited + 1) throw new Error('DuckDB gave rows out of order.');
      waiting = visit(chunk, rows);
    });
    if (thrown) throw thrown.error;
    queueMicrotask(followUp);
    visited += rows;
    if (visited >= expectedRows) lastRow.abort();
  });
  try {
    // A statement that reads files is planned when it is prepared and again when it runs. A parameter spares the first.
    await runInBackground(
      connection,
      lists ? sinking : 'FROM query($1)',
      lastRow.signal,
      isRunning,
      lists ?? [sinking],
    );
  } catch (error) {
    thrown ??= { error: explain(error) };
  } finally {
    visitors.delete(id);
  }
  if (thrown) throw thrown.error;
  return visited;
}

/** Numbers that a statement can add to its rows. Unlike a join by position, this leaves it on every thread. */
export interface Lookup {
  /** Of each row's list. */
  width: number;
  rows: number;
  /** The lists of consecutive rows, one after another. `first` counts from 0. */
  read(first: number, rows: number): Float64Array;
}

/** Runs the statement that `build` makes. It is given the SQL for a row's list, from the SQL for its number. */
export async function runWithLookup(
  connection: Connection,
  lookup: Lookup,
  build: (listSql: (row: string) => string) => Promise<string>,
): Promise<void> {
  const duckdb = duckdbBindings();
  const [id, length] = [++queries, lookup.width];
  const sql = await build((row) => `${LOOKUP}(CAST(${row} AS DOUBLE), CAST(${id} AS DOUBLE))`);
  // Where each list starts and how long it is, as two 64-bit numbers.
  const entries = new Uint32Array(4 * duckdb.vector_size());
  for (let row = 0; 4 * row < entries.length; row++) entries.set([row * length, 0, length], 4 * row);
  const lastRow = new AbortController();
  let [served, idlePolls] = [0, 0];
  while (pause) await pause.catch(() => {});
  visitors.set(id, (chunk, rows, result) => {
    const { buffer, byteOffset, byteLength } = lookup.read(trailing(chunk, 2), rows);
    duckdb.list_vector_reserve(result, rows * length);
    duckdb.list_vector_set_size(result, rows * length);
    duckdb.copy_data_to_vector(result, 0, entries.buffer, 0, 16 * rows);
    const lists = duckdb.list_vector_get_child(result);
    duckdb.copy_data_to_vector(lists, 0, buffer as ArrayBuffer, byteOffset, byteLength);
    served += rows;
    idlePolls = 0;
    if (served >= lookup.rows) lastRow.abort();
  });
  try {
    await runInBackground(
      connection,
      sql,
      lastRow.signal,
      () => lookup.rows > 0 && idlePolls++ < MOST_IDLE_POLLS,
    );
  } finally {
    visitors.delete(id);
  }
}

function parameterOf(value: string | null | (string | null)[]): Value {
  const { create_list_value, create_null_value, create_varchar } = duckdbBindings();
  if (!Array.isArray(value)) return value === null ? create_null_value() : create_varchar(value);
  return create_list_value(duckdbApi().VARCHAR.toLogicalType().logical_type, value.map(parameterOf));
}

/**
 * Leaves a query to DuckDB's own threads, until its last row or for as long as `isUnderWay`. One of Node's should not
 * wait for a visit: Node joins those when it exits, so `process.exit()` in the middle of a scan would hang for ever.
 */
async function runInBackground(
  connection: Connection,
  sql: string,
  lastRow: AbortSignal,
  isUnderWay: (pending: PendingResult) => boolean,
  parameters: TextLists | string[] = [],
): Promise<void> {
  const duckdb = duckdbBindings();
  const statement = await duckdb.prepare(connection, sql);
  try {
    for (const [at, value] of parameters.entries()) duckdb.bind_value(statement, at + 1, parameterOf(value));
    const pending = duckdb.pending_prepared(statement);
    while (!lastRow.aborted && isUnderWay(pending))
      await sleep(POLL_MILLISECONDS, undefined, { signal: lastRow }).catch(() => {});
    await duckdb.execute_pending(pending).catch((error: Error) => {
      throw new Error(error.message.replace(/^.*closed pending query result\s+Error: /, ''));
    });
  } finally {
    duckdb.destroy_prepare_sync(statement);
  }
}

/** Only for a query on one thread. After a failure this waits for the others, which may be waiting for a visit. */
function isRunning(pending: PendingResult): boolean {
  const { PendingState, pending_execute_check_state } = duckdbBindings();
  const state = pending_execute_check_state(pending);
  return state === PendingState.RESULT_NOT_READY || state === PendingState.NO_TASKS_AVAILABLE;
}
