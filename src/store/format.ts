import { FanfoldError } from '../support/errors.js';
import { encodeKey } from './names.js';
import { unsealJson } from './seal.js';

/** The version of the store's layout, and of the way that a row wraps its value. */
export const STORE_FORMAT = 1;

/** Marks a folder or a container as a store. */
export const MARKER_NAME = 'fanfold-store.json';
export const MARKER_TEXT = `${JSON.stringify({ format: STORE_FORMAT })}\n`;

/** A row that is there, but is damaged or in a newer format. */
export class UnreadableRow extends FanfoldError {
  /** As it is spelt in the store, which is as given for keys made of `a-z`, `0-9` and `-`. */
  readonly key: string;

  constructor(key: string, { code, message }: FanfoldError) {
    super(code, message);
    this.key = key;
  }
}

/** Why something stored with this `format` cannot be read, if it cannot. */
function formatFault(format: unknown, what: string): FanfoldError | undefined {
  if (format === STORE_FORMAT) return undefined;
  if (typeof format !== 'number' || format < STORE_FORMAT) return damaged(what);
  return new FanfoldError(
    'newer-format',
    `${what} has format ${format}, and this Fanfold reads format ${STORE_FORMAT}. Upgrade Fanfold.`,
  );
}

export function checkMarker(text: string, what: string): void {
  const fault = formatFault(unsealJson<{ format?: unknown }>(text)?.value.format, what);
  if (fault) throw fault;
}

export function damaged(what: string): FanfoldError {
  return new FanfoldError('damaged-store', `${what} is damaged. Restore it from a backup, or delete it.`);
}

/** Checks the JSON that wraps a row, which was found under `encodedKey`. `format` is for one that is kept outside it. */
export function parseRow<Wrapper extends { key: string; value: object }>(
  json: string,
  encodedKey: string,
  what: string,
  format?: unknown,
): Wrapper {
  const row = unsealJson<Wrapper & { format?: unknown }>(json)?.value;
  const isSound =
    typeof row?.key === 'string' &&
    encodeKey(row.key) === encodedKey &&
    typeof row.value === 'object' &&
    row.value !== null;
  const fault = formatFault(format ?? row?.format, what) ?? (isSound ? undefined : damaged(what));
  if (fault) throw new UnreadableRow(encodedKey, fault);
  return row as Wrapper;
}
