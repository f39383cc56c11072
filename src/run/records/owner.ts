// Work that is driven in a process, and not by Durable Functions, names that process, so that its death can be noticed.
import { hostname } from 'node:os';

export interface Owner {
  host: string;
  pid: number;
}

export const thisProcess = (): Owner => ({ host: hostname(), pid: process.pid });

export const isThisProcess = (owner: Owner | undefined): boolean =>
  owner?.host === hostname() && owner.pid === process.pid;

/** Only a process on this machine can be known to have died. */
export function hasDied(owner: Owner | undefined): boolean {
  if (owner?.host !== hostname()) return false;
  try {
    return !process.kill(owner.pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EPERM';
  }
}
