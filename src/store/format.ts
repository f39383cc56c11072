import { FanfoldError } from '../support/errors.js';

/** The version of the store's layout, and of the way that a row wraps its value. */
export const STORE_FORMAT = 1;

/** Marks a folder or a container as a store. */
export const MARKER_NAME = 'fanfold-store.json';
export const MARKER_TEXT = `${JSON.stringify({ format: STORE_FORMAT })}\n`;

export function checkFormat(format: unknown, what: string): void {
  if (format === STORE_FORMAT) return;
  if (typeof format !== 'number' || format < STORE_FORMAT) throw damaged(what);
  throw new FanfoldError(
    'newer-format',
    `${what} has format ${format}, and this Fanfold reads format ${STORE_FORMAT}. Upgrade Fanfold.`,
  );
}

/** Parses stored JSON that carries the store's `format`. */
export function parseStored<T extends object>(text: string, what: string): T {
  let stored: (T & { format?: unknown }) | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw damaged(what);
  }
  checkFormat(stored?.format, what);
  return stored as T;
}

export function damaged(what: string): FanfoldError {
  return new FanfoldError('damaged-store', `${what} is damaged. Restore it from a backup, or delete it.`);
}
