import {
  type ColumnsByRole,
  categoriesOf,
  type Frame,
  levelLabel,
  MISSING_LEVEL,
  numbersOf,
  type Selection,
} from '../frame.js';
import { asFlag, asList, asNumber, asNumbers, asOneOf, asRecord, asText, asTexts, flaw } from '../guards.js';
import { MOST_LEVELS } from './categorical.js';
import type { EncoderKind } from './kind.js';
import { pairFinder } from './pairs.js';

/** A column whose values serve as keys. */
export interface KeyColumn {
  column: string;
  as: 'number' | 'category';
}

/** The known values of a column, or pairs of values of two. */
export interface KeyTable {
  of: KeyColumn[];
  /** For each column, its value in each entry. A number is in its shortest spelling, and a missing value is empty. */
  keys: string[][];
}

/** A category with a level for each entry, and a last one for any other row. */
export interface KeyedEncoder extends KeyTable {
  kind: 'keyed';
}

/** A number for each entry: the target's mean there, or the count of rows. */
export interface LookupEncoder extends KeyTable {
  kind: 'lookup';
  /** What the numbers are, for people. */
  statistic: string;
  values: number[];
  /** For a row that no entry matches. */
  otherwise: number;
  /** False when the rarer values of the training rows have no entry. */
  complete: boolean;
}

export const numberKey = (value: number): string => (Number.isNaN(value) ? MISSING_LEVEL : String(value));

/** Gives each row the number, from 1, of its value among a column's keys, or 0. */
function keyFinder(
  { column, as }: KeyColumn,
  known: Map<string, number>,
): (frame: Frame, rows: Selection) => Int32Array {
  if (as === 'number') {
    // Spelling a number takes longer than finding it.
    const byValue = new Map(
      [...known].map(([key, id]) => [key === MISSING_LEVEL ? Number.NaN : Number(key), id]),
    );
    return (frame, rows) => {
      const values = numbersOf(frame, column);
      const ids = new Int32Array(rows.length);
      for (let i = 0; i < rows.length; i++) ids[i] = byValue.get(values[rows[i]]) ?? 0;
      return ids;
    };
  }
  return (frame, rows) => {
    const { codes, dictionary } = categoriesOf(frame, column);
    const ids = new Int32Array(rows.length);
    const idOfSlot = new Int32Array(dictionary.length + 1);
    for (let i = 0; i < rows.length; i++) {
      const slot = codes[rows[i]] + 1;
      idOfSlot[slot] ||= known.get(slot > 0 ? dictionary[slot - 1] : MISSING_LEVEL) ?? 0;
      ids[i] = idOfSlot[slot];
    }
    return ids;
  };
}

/** Gives each row the number, from 1, of its entry, or 0. */
function entryFinder({ of, keys }: KeyTable): (frame: Frame, rows: Selection) => Int32Array {
  // A key's number is that of the last entry that has it.
  const known = keys.map((own) => new Map(own.map((key, entry) => [key, entry + 1])));
  const finders = of.map((column, at) => keyFinder(column, known[at]));
  const [ones, others] = keys.map((own, at) => Int32Array.from(own, (key) => known[at].get(key) as number));
  const entryOf = others && pairFinder(ones, others);
  return (frame, rows) => {
    const [entries, seconds] = finders.map((find) => find(frame, rows));
    for (let i = 0; seconds && i < rows.length; i++) entries[i] = entryOf(entries[i], seconds[i]);
    return entries;
  };
}

function columnsOfTable({ of }: KeyTable): ColumnsByRole {
  const heldAs = (as: KeyColumn['as']): string[] =>
    of.filter((key) => key.as === as).map(({ column }) => column);
  return { numeric: heldAs('number'), categorical: heldAs('category') };
}

/** Returns the number of its entries. */
function checkTable({ of, keys }: Record<string, unknown>, name: string): number {
  const columns = asList(of, `${name}.of`);
  asOneOf(columns.length, [1, 2], `${name}.of`);
  for (const key of columns) {
    const { column, as } = asRecord(key, `${name}.of`);
    asText(column, `${name}.of`);
    asOneOf(as, ['number', 'category'], `${name}.of`);
  }
  const lists = asList(keys, `${name}.keys`, columns.length);
  const { length } = asList(lists[0], `${name}.keys`);
  for (const own of lists) asTexts(own, `${name}.keys`, length);
  return length;
}

export const lookup: EncoderKind<LookupEncoder> = {
  columns: columnsOfTable,
  label: ({ of, statistic }) => ({ name: `${statistic}(${of.map(({ column }) => column).join(', ')})` }),
  prepare(encoder) {
    const entriesOf = entryFinder(encoder);
    const results = Float64Array.from([encoder.otherwise, ...encoder.values]);
    return (frame, rows) => {
      const [entries, values] = [entriesOf(frame, rows), new Float64Array(rows.length)];
      for (let i = 0; i < rows.length; i++) values[i] = results[entries[i]];
      return { kind: 'numeric', values };
    };
  },
  check(fields, name) {
    asText(fields.statistic, `${name}.statistic`);
    asFlag(fields.complete, `${name}.complete`);
    asNumber(fields.otherwise, `${name}.otherwise`);
    asNumbers(fields.values, `${name}.values`, checkTable(fields, name));
  },
};

export const keyed: EncoderKind<KeyedEncoder> = {
  columns: columnsOfTable,
  label: ({ of, keys }) => ({
    name: of.map(({ column }) => column).join(':'),
    levels: [...keys[0].map((_, entry) => keys.map((own) => levelLabel(own[entry])).join(':')), '(other)'],
  }),
  prepare(encoder) {
    const [entriesOf, { length }] = [entryFinder(encoder), encoder.keys[0]];
    return (frame, rows) => {
      const [entries, codes] = [entriesOf(frame, rows), new Int16Array(rows.length)];
      for (let i = 0; i < rows.length; i++) codes[i] = entries[i] > 0 ? entries[i] - 1 : length;
      return { kind: 'categorical', codes, levels: length + 1 };
    };
  },
  check(fields, name) {
    if (checkTable(fields, name) > MOST_LEVELS) throw flaw(`${name} has too many levels`);
  },
};
