import type { Blobs } from './store.js';

/** False, with nothing changed, when the name is taken. */
export function createJson(blobs: Blobs, name: string, value: unknown): Promise<boolean> {
  return blobs.create(name, Buffer.from(JSON.stringify(value)));
}

export async function readJson<T>(blobs: Blobs, name: string): Promise<T | undefined> {
  const bytes = await blobs.read(name);
  return bytes && JSON.parse(new TextDecoder().decode(bytes));
}
