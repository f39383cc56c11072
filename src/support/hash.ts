import { createHash } from 'node:crypto';

export function sha256(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

/** A name for a JSON value. The order of keys counts, as it does in a spec's `derive`. */
export function fingerprint(value: unknown): string {
  return sha256(JSON.stringify(value)).slice(0, 32);
}
