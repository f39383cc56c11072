// One spelling of any text that is safe as a file name, a row key and an OData literal.
import { InputError } from '../support/errors.js';
import { sha256 } from '../support/hash.js';

const LONGEST_KEY = 200;
/** How much of an overlong key stays in front of its hash. */
const KEPT_OF_LONG_KEY = 160;
const LONGEST_SEGMENT = 240;

/** Sorts after whatever can follow a prefix in an encoded key. */
export const PAST_EVERY_KEY = '~~';

function escapeUnit(character: string): string {
  const code = character.charCodeAt(0);
  return code < 256 ? `~${code.toString(16).padStart(2, '0')}` : `~u${code.toString(16).padStart(4, '0')}`;
}

// Capitals are escaped too: on a case-insensitive disk, two keys would otherwise share a file.
const escapeText = (text: string) => text.replace(/[^a-z0-9_.-]/g, escapeUnit);

export function encodeKey(key: string): string {
  const escaped = escapeText(key) || '~';
  if (escaped.length <= LONGEST_KEY) return escaped;
  return `${escaped.slice(0, KEPT_OF_LONG_KEY)}~h${sha256(escaped).slice(0, 32)}`;
}

/** How every key with this prefix starts, once encoded. Other keys may start so too. */
export function encodePrefix(prefix: string): string {
  return escapeText(prefix).slice(0, KEPT_OF_LONG_KEY);
}

/** Adds `+` where Windows would see a device, or drop a final dot. */
export function toFileName(encoded: string): string {
  return encoded.replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/, '$1+').replace(/\.$/, '.+');
}

export const fromFileName = (fileName: string): string => fileName.replaceAll('+', '');

export const encodeSegment = (segment: string): string => toFileName(escapeText(segment));

export function decodeSegment(fileName: string): string {
  return fromFileName(fileName).replace(/~u([0-9a-f]{4})|~([0-9a-f]{2})/g, (_, wide, narrow) =>
    String.fromCharCode(Number.parseInt(wide ?? narrow, 16)),
  );
}

/** Refuses the names that a URL would rewrite into another blob's, or that a disk could not hold. */
export function checkBlobName(name: string): string {
  const isUnfit = (segment: string) =>
    /^$|\.$|[\\\p{Cc}\p{Cs}]/u.test(segment) || escapeText(segment).length > LONGEST_SEGMENT;
  if (name.split('/').some(isUnfit)) {
    throw new InputError(
      'bad-name',
      `${JSON.stringify(name.slice(0, 100))} cannot name a stored file. ` +
        'Use a shorter name, with no backslash, control character or final dot.',
    );
  }
  return name;
}
