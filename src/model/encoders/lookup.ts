import { categoriesOf, type Frame, MISSING_LEVEL, numbersOf, type Selection } from '../frame.js';
import { asFlag, asList, asNumber, asNumbers, asOneOf, asRecord, asText, asTexts } from '../guards.js';
import type { EncoderKind } from './kind.js';
/** A column whose values serve as keys. */
export interface KeyColumn {
  column: string;
  as: 'number' | 'category';
}

/** A number for each known value of a column, or pair of values: the target's mean there, or the count of rows. */
export interface LookupEncoder {
  kind: 'lookup';
  of: KeyColumn[];
  /** What the numbers are, for people. */
  statistic: string;
  /** For each column, its value in each entry. A number is in its shortest spelling, and a missing value is empty. */
  keys: string[][];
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

/** Gives the number, from 1, of the last entry with this pair, or 0. A `Map` takes over twice as long. */
function pairFinder(ones: Int32Array, others: Int32Array): (one: number, other: number) => number {
  const shift = Math.clz32(2 * ones.length + 1);
  const slots = new Int32Array(2 ** (32 - shift));
  const slotOf = (one: number, other: number): number => {
    let slot = Math.imul(Math.imul(one, 0x85ebca6b) ^ other, 0x9e3779b1) >>> shift;
    while (slots[slot] > 0 && (ones[slots[slot] - 1] !== one || others[slots[slot] - 1] !== other))
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  };
  for (let entry = 0; entry < ones.length; entry++) slots[slotOf(ones[entry], others[entry])] = entry + 1;
  return (one, other) => slots[slotOf(one, other)];
}

export const lookup: EncoderKind<LookupEncoder> = {
  columns({ of }) {
    const heldAs = (as: KeyColumn['as']): string[] =>
      of.filter((key) => key.as === as).map(({ column }) => column);
    return { numeric: heldAs('number'), categorical: heldAs('category') };
  },
  label: ({ of, statistic }) => ({ name: `${statistic}(${of.map(({ column }) => column).join(', ')})` }),
  prepare({ of, keys, values, otherwise }) {
    // A key's number is that of the last entry that has it.
    const known = keys.map((own) => new Map(own.map((key, entry) => [key, entry + 1])));
    const finders = of.map((column, at) => keyFinder(column, known[at]));
    const [ones, others] = keys.map((own, at) => Int32Array.from(own, (key) => known[at].get(key) as number));
    const entryOf = others && pairFinder(ones, others);
    const results = Float64Array.from([otherwise, ...values]);
    return (frame, rows) => {
      const [firsts, seconds] = finders.map((find) => find(frame, rows));
      const found = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++)
        found[i] = results[seconds ? entryOf(firsts[i], seconds[i]) : firsts[i]];
      return { kind: 'numeric', values: found };
    };
  },
  check({ of, statistic, keys, values, otherwise, complete }, name) {
    const columns = asList(of, `${name}.of`);
    asOneOf(columns.length, [1, 2], `${name}.of`);
    for (const key of columns) {
      const { column, as } = asRecord(key, `${name}.of`);
      asText(column, `${name}.of`);
      asOneOf(as, ['number', 'category'], `${name}.of`);
    }
    asText(statistic, `${name}.statistic`);
    asFlag(complete, `${name}.complete`);
    asNumber(otherwise, `${name}.otherwise`);
    const { length } = asNumbers(values, `${name}.values`);
    for (const own of asList(keys, `${name}.keys`, columns.length)) asTexts(own, `${name}.keys`, length);
  },
};
