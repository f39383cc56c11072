// From a cell to its value, once it is settled how the column is read.
import { type Cell, textOf } from './cells.js';
import {
  isInUtc,
  isIsoMoment,
  momentOfSerial,
  parseClock,
  parseMoment,
  secondsOf,
  wallTimeOf,
} from './dates.js';
import type { ValueReading } from './evidence.js';
import { isMissing, numberIn, parseAmount, parseBound, parseNumber } from './numbers.js';

/** `label` is text in which 1.0 is spelt 1, and `serial` is a spreadsheet's count of days. */
export type Reading = 'text' | 'label' | 'serial' | ValueReading;

/**
 * A cell in the spelling that SQL casts to the column's type, or null. The cell is known to fit the reading, or to
 * be a stray. A time keeps its offset, loses it, or is moved to the given one and then loses it.
 * In dates that are all past, such as those of births, two digits from 30 on are a year of the 1900s.
 */
export function convert(
  cell: Cell | undefined,
  reading: Reading,
  offset: boolean | string,
  isPast = false,
): string | null {
  if (reading === 'text') return textOf(cell) || null;
  const text = textOf(cell).trim();
  if (reading === 'label') return text.replace(/^(-?\d+)\.0+$/, '$1') || null;
  if (reading === '.' || reading === ',')
    return typeof cell === 'object'
      ? text
      : (parseNumber(text, reading) ?? parseAmount(text, reading) ?? parseBound(text, reading) ?? null);
  if (isIsoMoment(text) && !isInUtc(text)) return text.replace('T', ' ');
  if (isMissing(text)) return null;
  if (reading === 'boolean') return /^[t1]/i.test(text) ? '1' : '0';
  if (reading === 'clock') return parseClock(text) ?? null;
  if (reading === 'serial') return momentOfSerial(Number(numberIn(text))) ?? null;
  const moment = parseMoment(text, reading);
  if (moment && isPast && moment.day >= '2030' && !text.includes(moment.day.slice(0, 4)))
    moment.day = `19${moment.day.slice(2)}`;
  if (!moment?.clock) return moment?.day ?? null;
  return offset === true ? wallTimeOf(moment) + moment.offset : wallTimeOf(moment, offset || undefined);
}

/** A number, or text in SQL's spelling. Null is missing. */
export type Value = number | string | null;

/** Times count in seconds since 1970. */
export function numberOf(value: Value): number {
  if (value === null) return Number.NaN;
  const number = Number(value);
  return Number.isNaN(number) ? secondsOf(String(value)) : number;
}
