import { randomBytes } from 'node:crypto';

/** Safe in blob paths, row keys, URLs and Durable instance ids. */
export const RUN_ID = /^\d{8}-\d{9}-[0-9a-f]{6}$/;

/** The UTC day, the time to the millisecond, and a random tail: `20260131-093015123-4f2a9c`. */
export function newRunId(now: Date = new Date()): string {
  const digits = now.toISOString().replace(/\D/g, '');
  return `${digits.slice(0, 8)}-${digits.slice(8)}-${randomBytes(3).toString('hex')}`;
}

/** Tables list in ascending order only, so the time's digits are mirrored to put the newest run first. */
export function newestFirstKey(runId: string): string {
  return runId.slice(0, 18).replace(/\d/g, (digit) => String(9 - Number(digit))) + runId.slice(18);
}

/** Mirroring twice gives the digits back. */
export const runIdOfKey = newestFirstKey;
