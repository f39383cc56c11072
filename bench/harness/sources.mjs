// Larger and smaller sources, made from the real ones in the run's temporary folder.
import { copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { quoteText } from '../../dist/src/read/sql/quote.js';
import { runJob } from './processes.mjs';

const LARGE_SHARDS = 12;
const WARM_UP_ROWS = 25_000;

export function smallShards(workspace) {
  return workspace.data('open-datasets', 'yellow');
}

export function parquetFiles(folder) {
  return readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.parquet'))
    .sort()
    .map((name) => join(folder, name));
}

/** A folder of copies of a file. */
export function copies(workspace, file, count) {
  return workspace.once(`${count} of ${file}`, () => {
    const folder = workspace.newPath('copies');
    mkdirSync(folder);
    for (let copy = 0; copy < count; copy++) copyFileSync(file, join(folder, `${copy}-${basename(file)}`));
    return folder;
  });
}

/** One file with the rows of `files`, or the first `limit` of them. Its name decides its format. */
export function rewritten(workspace, files, name, limit = null) {
  return workspace.once(JSON.stringify([files, name, limit]), async () => {
    const file = workspace.newPath(name);
    const rows = `FROM read_parquet([${files.map(quoteText)}], hive_partitioning = false) LIMIT ${limit}`;
    await runJob('duckdb', { sql: `COPY (${rows}) TO ${quoteText(file)}` });
    return file;
  });
}

/** A folder in which the first `rows` of a file lie in `count` files of equal length. */
export function dealtOut(workspace, file, rows, count) {
  return workspace.once(`${rows} rows of ${file} in ${count}`, async () => {
    const folder = workspace.newPath('shards');
    const size = rows / count;
    mkdirSync(folder);
    const script = Array.from({ length: count }, (_, at) => {
      const shard = quoteText(join(folder, `${String(at).padStart(5, '0')}.parquet`));
      return `COPY (FROM head LIMIT ${size} OFFSET ${at * size}) TO ${shard};`;
    });
    // A thousand statements are too long for a command line.
    const scriptFile = workspace.newPath('deal.sql');
    writeFileSync(
      scriptFile,
      `CREATE TABLE head AS FROM ${quoteText(file)} LIMIT ${rows}; ${script.join('')}`,
    );
    await runJob('duckdb', { scriptFile });
    return folder;
  });
}

/** All the small shards in one file have about as many rows as an average file of Open Datasets. */
export async function largeShards(workspace) {
  const shard = await rewritten(workspace, parquetFiles(smallShards(workspace)), 'trips.parquet');
  return copies(workspace, shard, LARGE_SHARDS);
}

/** A few of the same trips, for a reader's untimed first pass. */
export function warmUpShard(workspace, name = 'trips.parquet') {
  return rewritten(workspace, parquetFiles(smallShards(workspace)), name, WARM_UP_ROWS);
}
