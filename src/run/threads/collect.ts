import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let collect: (() => void) | undefined;

/** Collects this thread's garbage. V8 does not count shared memory, so a dropped table could lie for ever. */
export function collectNow(): void {
  // The Functions host chooses Node's flags, so this one is set from within.
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as () => void;
  // Buffers are freed in the background, and a second collection waits for that.
  collect();
  collect();
}
