import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const LEAST_GARBAGE_BYTES = 40 * 2 ** 20;

/** What was left after the last collection. */
let live = { heap: 0, buffers: 0 };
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
  live = { heap, buffers };
}

/**
 * For between tasks. V8 goes by the machine's memory and not by a run's, and would keep each task's texts and scores.
 * A collection also drops compiled code, so a thread may keep `spareBytes` of garbage.
 */
export function collectIfGrown(spareBytes: number): void {
  const { used_heap_size: heap, external_memory: buffers } = getHeapStatistics();
  const growth = heap - live.heap + buffers - live.buffers;
  if (growth > Math.max(LEAST_GARBAGE_BYTES, live.heap / 4, spareBytes)) collectNow();
}
