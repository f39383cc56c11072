// Reads some columns of a parquet file with the parquetjs-lite package. It has one thread.
import parquet from 'parquetjs-lite';
import { now, since } from './timing.mjs';

async function countRows(file, columns) {
  const reader = await parquet.ParquetReader.openFile(file);
  const cursor = reader.getCursor(columns);
  let rows = 0;
  while (await cursor.next()) rows++;
  await reader.close();
  return rows;
}

export async function run({ file, warmUp, columns }) {
  await countRows(warmUp, columns);
  const start = now();
  const rows = await countRows(file, columns);
  return { ...since(start), rows };
}
