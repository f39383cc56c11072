// One statement on a DuckDB with its default settings, and none of Fanfold's code around it.
import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { now, since } from './timing.mjs';

export async function run({ scriptFile, sql = readFileSync(scriptFile, 'utf8'), warmUp, threads }) {
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    ...(threads && { threads: String(threads) }),
  });
  const connection = await instance.connect();
  if (warmUp) await connection.run(warmUp);
  const start = now();
  const [[written]] = (await connection.runAndReadAll(sql)).getRows();
  return { ...since(start), rows: Number(written) };
}
