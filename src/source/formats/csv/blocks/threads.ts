// The threads that read blocks. The files that are being read share them.
import { availableParallelism } from 'node:os';
import workerpool from 'workerpool';
import { builtFile } from '../../../../support/package.js';
import type { SourceAccess } from '../../../files/types.js';
import type { BlockReader } from '../../reader.js';
import { runTask, type Work } from './task.js';

/** Starting a thread costs about as much as reading this many blocks. */
const BLOCKS_FOR_A_THREAD = 4;
/** Long enough to last from one pass over a file to the next. A process cannot end meanwhile. */
const IDLE_MILLISECONDS = 200;

let pool: ReturnType<typeof workerpool.pool> | undefined;
let idle: NodeJS.Timeout | undefined;

function endIfIdle(): void {
  if (pool?.stats().activeTasks !== 0) return;
  void pool.terminate();
  pool = undefined;
}

/** For one pass over a file. `workNow` is asked as each block sets out. */
export function blockReader(access: SourceAccess, workNow: (width: number) => Work): BlockReader {
  const threads = access.threads ?? availableParallelism();
  let blocks = 0;
  return {
    ahead: threads > 1 ? 2 * threads : 0,
    summing: (figures) => blockReader(access, () => ({ figures })),
    async read(bytes, dialect) {
      const task = { bytes, dialect, work: workNow(dialect.names.length) };
      if (threads === 1 || ++blocks < BLOCKS_FOR_A_THREAD) return { bytes, digest: runTask(task) };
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
