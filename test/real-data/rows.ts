import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';

export const sharedFile = (path) => fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

/** Plain rows of a query, in which $1 is a file under shared/data. */
export async function queryRows(sql, file) {
  const database = await DuckDBInstance.create(':memory:', {
    threads: '1',
    autoinstall_known_extensions: 'false',
  });
  const connection = await database.connect();
  const rows = (await connection.runAndReadAll(sql, [sharedFile(`data/${file}`)])).getRowObjectsJS();
  connection.closeSync();
  database.closeSync();
  const plain = ([name, value]) => [name, typeof value === 'bigint' ? Number(value) : value];
  return rows.map((row) => Object.fromEntries(Object.entries(row).map(plain)));
}
