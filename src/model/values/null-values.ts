// What a spec's `nullValues` mean in a column of each kind: -999 is also -999.0, and the integer in a parquet file.
import type { Conventions } from './conventions.js';
import { numberOf, type Value } from './convert.js';
import { momentOf } from './dates.js';
import { categoryOf } from './levels.js';
import { isCode, numberIn } from './numbers.js';

/** The values that are missing in such a column, in SQL's spelling. */
export function nullsOf(nullValues: readonly string[], kind: string, conventions: Conventions): string[] {
  const nulls = nullValues.flatMap((written) => {
    const text = written.trim();
    if (kind === 'text') return categoryOf(text);
    if (kind === 'time') {
      const moment = momentOf(text, conventions.dateFormat);
      return moment ? `${moment.day} ${moment.clock}`.trim() : [];
    }
    // 00 may mean missing where 0 does not.
    const isNumeric = (kind === 'integer' || kind === 'number') && !isCode(text);
    return (isNumeric && numberIn(text, conventions.decimal)) || [];
  });
  return [...new Set(nulls)];
}

/** Turns such values into null. They are compared as categories in a column of text, and else as numbers. */
export function withoutNulls(
  nulls: readonly string[],
  isText: boolean,
): <V extends Value>(value: V) => V | null {
  const meaningOf = isText ? (value: Value) => categoryOf(String(value)) : numberOf;
  const meanings = new Set<Value>(nulls.map((each) => meaningOf(each)));
  return (value) => (meanings.size > 0 && value !== null && meanings.has(meaningOf(value)) ? null : value);
}
