// A short cut for the usual request: no derivation, and values that can be read in only one way.
// It costs a small part of what the full reader does, and declines whatever it is not sure to read alike.

import { columnsOfEncoders } from '../model/encoders/index.js';
import { encodersOf, type ModelFile } from '../model/model.js';
import { byName, nameKey } from '../model/values/names.js';
import type { CategoryVector, ColumnBatch } from '../read/scan/types.js';
import { taxiColumn, withTaxiResults } from '../read/typing/taxi.js';
import type { ColumnKind } from '../read/typing/types.js';
import type { Conventions, Input } from './inputs.js';
import { NEEDS_SQL, type Plain, taxiValue } from './plain-taxi.js';

/** `keys` are those of all the rows. Gives what a scan of the model's projection would, or else undefined. */
export type PlainReader = (
  rows: readonly Record<string, unknown>[],
  keys: ReadonlySet<string>,
) => ColumnBatch | undefined;

/** Nothing to trim, no ending such as .0, and no accent that has two encodings. */
const isTidy = (text: string): boolean =>
  text !== '' && text === text.trim().normalize('NFC') && !/\.0+$|[\p{Cc}\p{Cs}]/u.test(text);

function plainValue(kind: ColumnKind, value: unknown): Plain {
  if (value === null || value === undefined) return null;
  if (kind === 'text')
    return (typeof value === 'string' && isTidy(value)) || Number.isSafeInteger(value)
      ? String(value)
      : undefined;
  if (kind === 'boolean') return typeof value === 'boolean' || value === 0 || value === 1 ? value : undefined;
  const isNumeric = kind === 'integer' || kind === 'number';
  return isNumeric && typeof value === 'number' && Math.abs(value) <= Number.MAX_SAFE_INTEGER
    ? value
    : undefined;
}

function toNumbers(values: Plain[]): Float64Array | undefined {
  if (values.some((value) => value === undefined || typeof value === 'string')) return undefined;
  return Float64Array.from(values, (value) => (value === null ? Number.NaN : Number(value) + 0));
}

function toCategories(values: Plain[]): CategoryVector | undefined {
  if (values.includes(undefined)) return undefined;
  const present = values.filter((value) => value !== null);
  // A level for each value will do: the scorer merges the equal ones.
  let code = 0;
  return {
    codes: Int32Array.from(values, (value) => (value === null ? -1 : code++)),
    dictionary: present.map(String),
  };
}

export function plainReader(
  model: ModelFile,
  inputs: Input[],
  { nullValues = [] }: Conventions,
): PlainReader {
  const { schema, derive } = model.input;
  const { numeric, categorical } = columnsOfEncoders(encodersOf(model));
  const named = byName(inputs);
  const columns = [...numeric, ...categorical].map((column) => {
    const name = nameKey(column);
    return {
      name,
      kind: named.get(name)?.kind ?? 'other',
      isTaxi: schema !== undefined && taxiColumn(name)?.name === name,
    };
  });
  const needsSql = columns.some(
    ({ name, kind, isTaxi }) => isTaxi && (kind === 'time' || NEEDS_SQL.includes(name)),
  );
  if (needsSql || Object.keys(derive).length > 0 || nullValues.length > 0) return () => undefined;

  return (rows, keys) => {
    const keyOf = new Map([...keys].map((key) => [(schema && taxiColumn(key)?.name) ?? nameKey(key), key]));
    const supplied = schema ? withTaxiResults(keyOf.keys()) : keyOf;
    if (keyOf.size < keys.size || !columns.every(({ name }) => supplied.has(name))) return undefined;
    const vectors = columns.map(({ name, kind, isTaxi }, at) => {
      const values = rows.map((row) => {
        const cell = (column: string): unknown => {
          const key = keyOf.get(column);
          return key !== undefined && Object.hasOwn(row, key) ? row[key] : null;
        };
        return isTaxi ? taxiValue(name, cell) : plainValue(kind, cell(name));
      });
      return at < numeric.length ? toNumbers(values) : toCategories(values);
    });
    return vectors.every((vector) => vector !== undefined) ? { rows: rows.length, vectors } : undefined;
  };
}
