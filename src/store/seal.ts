// Checksums that show whether what is read back is what was written. They catch accidents, not forgery.
// `name` is summed too, so that a sound file in another's place fails.
import { crc32 } from 'node:zlib';

const DIGITS = 8;
const JSON_SEAL = /^"crc32":"([0-9a-f]{8})"}$/;
const JSON_SEAL_LENGTH = '"crc32":""}'.length + DIGITS;

function checksum(name: string, parts: (string | Uint8Array)[]): string {
  // zlib starts its sum again at a buffer that has no memory behind it.
  const filled = parts.filter(({ length }) => length > 0);
  return filled
    .reduce((sum: number, part) => crc32(part, sum), crc32(name))
    .toString(16)
    .padStart(DIGITS, '0');
}

/** Adds a last field to the text of a JSON object, which stays JSON. */
export function sealJson(json: string, name = ''): string {
  const open = json === '{}' ? '{' : `${json.slice(0, -1)},`;
  return `${open}"crc32":"${checksum(name, [open])}"}`;
}

/** Undefined when the text is damaged. What was stored before there were checksums passes as not `isSealed`. */
export function unsealJson<T>(text: string, name = ''): { value: T; isSealed: boolean } | undefined {
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (typeof stored !== 'object' || stored === null) return undefined;
  if (!('crc32' in stored)) return { value: stored as T, isSealed: false };
  const { crc32: _, ...value } = stored;
  const [, stated] = JSON_SEAL.exec(text.slice(-JSON_SEAL_LENGTH)) ?? [];
  return stated === checksum(name, [text.slice(0, -JSON_SEAL_LENGTH)])
    ? { value: value as T, isSealed: true }
    : undefined;
}

/** The checksum goes last, so that the content keeps its alignment. */
export function sealBytes(parts: Uint8Array[], name: string): Uint8Array[] {
  return [...parts, Buffer.from(checksum(name, parts))];
}

/** Undefined when the bytes are damaged. */
export function unsealBytes(stored: Uint8Array, name: string): Uint8Array | undefined {
  const content = stored.subarray(0, -DIGITS);
  return new TextDecoder().decode(stored.subarray(-DIGITS)) === checksum(name, [content])
    ? content
    : undefined;
}
