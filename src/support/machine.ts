import { totalmem } from 'node:os';

/** This machine's memory, or its container's limit if that is less. */
export function machineBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
