import { availableParallelism, totalmem } from 'node:os';

/** This machine's memory, or its container's limit if that is less. */
export function machineBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/**
 * How many shards to scan at once. A scan uses no core while it waits to hand its rows over, so two more keep the
 * cores busy. They would also take cores that the user has held back.
 */
export function scansAtOnce(threads: number): number {
  return threads > 1 && threads >= availableParallelism() ? threads + 2 : threads;
}
