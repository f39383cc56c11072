// Planning a query costs more than reading a small file. So scans that wait at the same time, and differ only in
// their file, share one query.
import type { DataChunk } from '@duckdb/node-bindings';
import { withConnection } from './duckdb.js';
import type { SourceAccess } from './types.js';

/** How many values one query may hold in memory for its scans together. */
const MOST_SHARED_VALUES = 2 ** 22;

/** Rows `start` up to `end` of a chunk. */
export interface Slice {
  chunk: DataChunk;
  start: number;
  end: number;
}

export interface SmallScan {
  /** Equal for scans whose `sql` is the same, and whose files have the same fields. */
  key: string;
  sql(files: string[]): string;
  file: string;
  rows: number;
  columns: number;
  access: SourceAccess;
}

type Waiting = SmallScan & { settle(slices: Slice[] | undefined): void };

/** There is an entry for each key that has a query under way. */
const queues = new Map<string, Waiting[]>();

/** Each scan's rows, or undefined if the query did not give exactly the rows that the footers promise. */
async function readTogether(scans: SmallScan[]): Promise<Slice[][] | undefined> {
  const [{ sql, access }] = scans;
  const result = await withConnection(access, (connection) =>
    connection.run(sql(scans.map(({ file }) => file))),
  );
  if (result.rowCount !== scans.reduce((sum, { rows }) => sum + rows, 0)) return undefined;
  const chunks = Array.from({ length: result.chunkCount }, (_, index) => result.getChunk(index));
  let [index, start] = [0, 0];
  return scans.map(({ rows }) => {
    const slices: Slice[] = [];
    for (let left = rows; left > 0; ) {
      const { chunk, rowCount } = chunks[index];
      const end = Math.min(rowCount, start + left);
      slices.push({ chunk, start, end });
      left -= end - start;
      [index, start] = end === rowCount ? [index + 1, 0] : [index, end];
    }
    return slices;
  });
}

async function drain(key: string, queue: Waiting[]): Promise<void> {
  while (queue.length > 0) {
    let values = 0;
    const overflow = queue.findIndex(({ rows, columns }) => {
      values += rows * columns;
      return values > MOST_SHARED_VALUES;
    });
    const scans = queue.splice(0, overflow < 0 ? queue.length : Math.max(1, overflow));
    const shares = await readTogether(scans).catch(() => undefined);
    for (const [at, { settle }] of scans.entries()) settle(shares?.[at]);
  }
  queues.delete(key);
}

/** The file's rows. Undefined when the shared query failed: each file must then be read alone, to find out why. */
export function scanShared(scan: SmallScan): Promise<Slice[] | undefined> {
  return new Promise((settle) => {
    const queue = queues.get(scan.key) ?? [];
    queue.push({ ...scan, settle });
    if (queues.has(scan.key)) return;
    queues.set(scan.key, queue);
    setImmediate(drain, scan.key, queue);
  });
}
