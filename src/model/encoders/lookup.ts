import { categoriesOf, type Frame, MISSING_LEVEL, numbersOf } from '../frame.js';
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

function keyReader(frame: Frame, { column, as }: KeyColumn): (row: number) => string {
  if (as === 'number') {
    const values = numbersOf(frame, column);
    return (row) => numberKey(values[row]);
  }
  const { codes, dictionary } = categoriesOf(frame, column);
  return (row) => (codes[row] < 0 ? MISSING_LEVEL : dictionary[codes[row]]);
}

export const lookup: EncoderKind<LookupEncoder> = {
  columns({ of }) {
    const heldAs = (as: KeyColumn['as']): string[] =>
      of.filter((key) => key.as === as).map(({ column }) => column);
    return { numeric: heldAs('number'), categorical: heldAs('category') };
  },
  label: ({ of, statistic }) => ({ name: `${statistic}(${of.map(({ column }) => column).join(', ')})` }),
  prepare({ of, keys: [firsts, seconds], values, otherwise }) {
    // By the second value, where there is one, and then by the first.
    const tables = new Map<string, Map<string, number>>();
    values.forEach((value, entry) => {
      const second = seconds?.[entry] ?? '';
      tables.set(second, (tables.get(second) ?? new Map()).set(firsts[entry], value));
    });
    return (frame, rows) => {
      const [first, second = () => ''] = of.map((key) => keyReader(frame, key));
      const found = new Float64Array(rows.length);
      for (let i = 0; i < rows.length; i++)
        found[i] = tables.get(second(rows[i]))?.get(first(rows[i])) ?? otherwise;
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
