// A value as its file or its caller wrote it.

/** A number that its file marks as one, so that no decimal mark is in doubt. */
export interface MarkedNumber {
  digits: string;
}

/** Empty text is a missing value. */
export type Cell = string | MarkedNumber;

export const textOf = (cell: Cell | undefined): string =>
  typeof cell === 'object' ? cell.digits : (cell ?? '');

function plain(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // As a JSON file would give the same digits.
  if (typeof value === 'bigint') return /\d{16}/.test(`${value}`) ? `${value}` : Number(value);
  if (typeof value !== 'object' || value === null) return value;
  const own = this[key];
  // Of the byte arrays, only Node's has a toJSON.
  if (own instanceof Uint8Array && own !== value)
    return (own as { toString(encoding: string): string }).toString('base64');
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set || ArrayBuffer.isView(value) ? [...(value as Iterable<unknown>)] : value;
}

/** As JSON.stringify, and also for bigints, buffers, typed arrays, maps and sets. */
export const jsonText = (value: unknown): string => JSON.stringify(value, plain);

/** The cell that a JSON Lines file would hold for this value. */
export function cellOf(value: unknown): Cell {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return '';
  if (typeof value === 'number') return Number.isFinite(value) ? { digits: String(value) } : '';
  if (value instanceof Date) return value.toJSON() ?? '';
  return typeof value === 'object' ? jsonText(value) : String(value);
}

/** A user's value, cut short and quoted for a message. */
export function shown(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}
