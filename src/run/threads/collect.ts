import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const MOST_GROWTH_BYTES = 40 * 2 ** 20;

let mostBytes = MOST_GROWTH_BYTES;
let collect: (() => void) | undefined;

/** Collects this thread's garbage. V8 does not count shared memory, so a dropped table could lie for ever. */
export function collectNow(): void {
  // The Functions host chooses Node's flags, so this one is set from within.
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as () => void;
  // Buffers are freed in the background, and a second collection waits for that.
  collect();
  collect();
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  mostBytes = heap + buffers + Math.max(MOST_GROWTH_BYTES, heap / 4);
}

/** For between tasks. V8 goes by the machine's memory and not by a run's, and would keep each task's texts and scores. */
export function collectIfGrown(): void {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  if (heap + buffers > mostBytes) collectNow();
}
