// JSON text, read and written without loss of a digit.

/** A string, which is skipped, or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?Infinity|NaN|-?\d[\d.eE+-]*/g;

/** JSON.parse rounds long integers, and refuses the NaN and Infinity that Python writes. */
export function parseJson(text: string): unknown {
  if (!/\d{16}|NaN|Infinity/.test(text)) return JSON.parse(text);
  const keep = (token: string): string => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token);
  return JSON.parse(text.replace(TOKEN, (token) => (/^-?[IN]/.test(token) ? 'null' : keep(token))));
}

function plain(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // As `parseJson` would give the same digits.
  if (typeof value === 'bigint') return /\d{16}/.test(`${value}`) ? `${value}` : Number(value);
  if (typeof value !== 'object' || value === null) return value;
  const own = this[key];
  if (Buffer.isBuffer(own)) return own.toString('base64');
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set || ArrayBuffer.isView(value) ? [...(value as Iterable<unknown>)] : value;
}

/** As JSON.stringify, and also for bigints, buffers, typed arrays, maps and sets. */
export const jsonText = (value: unknown): string => JSON.stringify(value, plain);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
