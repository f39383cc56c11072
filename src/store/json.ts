import { sealJson, unsealJson } from './seal.js';
import type { Blobs, CreateOptions } from './store.js';

/** Stores an object with its checksum. False, with nothing changed, when the name is taken. */
export function createJson(
  blobs: Blobs,
  name: string,
  value: object,
  options?: CreateOptions,
): Promise<boolean> {
  return blobs.create(name, Buffer.from(sealJson(JSON.stringify(value), name)), options);
}

/** `mayBeUnsealed` is for blobs that outlive an upgrade from a version that wrote no checksums. */
export async function readJson<T extends object>(
  blobs: Blobs,
  name: string,
  { mayBeUnsealed = false } = {},
): Promise<T | 'missing' | 'damaged'> {
  const bytes = await blobs.read(name);
  if (!bytes) return 'missing';
  const stored = unsealJson<T>(new TextDecoder().decode(bytes), name);
  return stored && (stored.isSealed || mayBeUnsealed) ? stored.value : 'damaged';
}
