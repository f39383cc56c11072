// The threads that read blocks. The files that are being read share them.
import { availableParallelism } from 'node:os';
import workerpool from 'workerpool';
import { builtFile } from '../../../../support/package.js';
import type { SourceAccess } from '../../../files/types.js';
import type { BlockReader } from '../../reader.js';
import { runTask, type Work } from './task.js';

/** Less would not repay their start. */
const BYTES_FOR_THREADS = 4 * 2 ** 20;
/** Long enough to last from one pass over a file to the next. A process cannot end meanwhile. */
const IDLE_MILLISECONDS = 200;

let pool: ReturnType<typeof workerpool.pool> | undefined;
let idle: NodeJS.Timeout | undefined;

function endIfIdle(): void {
  if (pool?.stats().activeTasks !== 0) return;
  void pool.terminate();
  pool = undefined;
}

/** For one pass over a file. `workNow` is asked as each block sets out. Gzip may unpack to more than `fileBytes`. */
export function blockReader(
  access: SourceAccess,
  workNow: (width: number) => Work,
  fileBytes = 0,
): BlockReader {
  const threads = access.threads ?? availableParallelism();
  let seen = 0;
  return {
    ahead: threads > 1 ? 2 * threads : 0,
    summing: (figures) => blockReader(access, () => ({ figures }), fileBytes),
    async read(bytes, dialect) {
      const task = { bytes, dialect, work: workNow(dialect.names.length) };
      seen += bytes.length;
      if (threads === 1 || Math.max(seen, fileBytes) < BYTES_FOR_THREADS)
        return { bytes, digest: runTask(task) };
      pool ??= workerpool.pool(builtFile('src', 'source', 'formats', 'csv', 'blocks', 'block-thread.js'), {
        maxWorkers: threads,
        workerType: 'thread',
        workerThreadOpts: { execArgv: [] },
      });
      try {
        return await pool.exec('digest', [task], { transfer: [bytes.buffer] });
      } finally {
        idle = idle?.refresh() ?? setTimeout(endIfIdle, IDLE_MILLISECONDS);
      }
    },
  };
}
