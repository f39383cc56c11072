// One statement on a DuckDB with its default settings, and none of Fanfold's code around it.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { now, since } from './timing.mjs';

/** Brings each vector of the result into Node, and looks at none. */
async function fetchRows(connection, sql) {
  let rows = 0;
  for await (const chunk of await connection.stream(sql)) {
    for (let column = 0; column < chunk.columnCount; column++) chunk.getColumnVector(column);
    rows += chunk.rowCount;
  }
  return rows;
}

async function rowsWritten(connection, sql) {
  return Number((await connection.runAndReadAll(sql)).getRows()[0]?.[0]);
}

export async function run({ scriptFile, sql = readFileSync(scriptFile, 'utf8'), warmUp, threads, fetches }) {
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    ...(threads && { threads: String(threads) }),
  });
  const connection = await instance.connect();
  const execute = fetches ? fetchRows : rowsWritten;
  if (warmUp) await execute(connection, warmUp);
  const start = now();
  const rows = await execute(connection, sql);
  return { ...since(start), rows };
}
