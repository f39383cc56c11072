// What is known of every value of a column, so that its type can be decided later from the whole source.
import type { DateOrder } from './dates.js';
import type { DecimalMark } from './numbers.js';

/** A way to read a column's text as values of another type. */
export type ValueReading = 'boolean' | 'clock' | DecimalMark | DateOrder;

export interface Example {
  line: number;
  value: string;
}

/** A value that does not fit, and how many came before it. */
export type Misfit = Example & { after: number };

/** What the values are like under one reading. */
export interface UnderReading {
  /** The first value that does not fit, words aside. `misfitOf` counts those too. */
  misfit?: Misfit;
  /** Some number is written with a fraction or an exponent. */
  fractional?: boolean;
  /** The first number that is not whole. */
  notWhole?: Example;
  hasClock?: boolean;
  /** Some date is not the first of its month. */
  isMidMonth?: boolean;
  /** The first two years that differ. */
  years?: string[];
  /** The first two offsets from UTC that differ. */
  offsets?: string[];
}

export interface Evidence {
  /** Values that are neither empty, nor a word or placeholder for missing. */
  values: number;
  zeros: number;
  /** How many of them are no words. Once every reading has failed, only the plainest are counted. */
  numberLike: number;
  outcomes: Record<ValueReading, UnderReading>;
  /** The cells that no reading can read, while they are so few that they may be strays: the first, and each once. */
  words?: { first: Misfit; spellings: string[] };
  /** Its first plain numbers, which tell their size and whether they vary. */
  sample: number[];
  /** The first value that two decimal marks, or two date orders, read differently. */
  doubtful?: Example;
  /** The numbers that are more than plain, by their currency or percent sign. Those with neither are under ''. */
  amounts?: Record<string, Example & { count: number; size: number }>;
  /** The first placeholder, such as `..`. */
  placeholder?: Example;
  /** The first value with a leading zero. */
  code?: Example;
  /** The first integer that a double would round, and the bits that the longest needs. */
  long?: Example & { bits: number };
  hasNegative?: boolean;
  /** Some date is a month, a quarter or a week. */
  hasPeriod?: boolean;
  /** Some cell of a file has padding, or ends as 1.0 does. */
  isUntidy?: boolean;
}

export const DECIMAL_MARKS: readonly DecimalMark[] = ['.', ','];
export const SAMPLED_NUMBERS = 40;

export function newEvidence(): Evidence {
  return {
    values: 0,
    zeros: 0,
    numberLike: 0,
    sample: [],
    outcomes: { boolean: {}, clock: {}, '.': {}, ',': {}, dmy: {}, mdy: {}, ymd: {} },
  };
}

export function misfitOf({ outcomes, words }: Evidence, reading: ValueReading): Misfit | undefined {
  const { misfit } = outcomes[reading];
  return words && !(misfit && misfit.after < words.first.after) ? words.first : misfit;
}

/** The power of two that no value is expected to pass. It is 1 for fractions. */
export const sizeOf = (value: number): number =>
  Math.abs(value) <= 1 ? 1 : 2 ** Math.min(99, Math.ceil(Math.log2(Math.abs(value)) + 1));

export const isUndated = ({ outcomes: { dmy, mdy, ymd, clock } }: Evidence): boolean =>
  Boolean(dmy.misfit && mdy.misfit && ymd.misfit && clock.misfit);

export const isNoNumber = ({ outcomes }: Evidence): boolean =>
  Boolean(outcomes['.'].misfit && outcomes[','].misfit);

export const isText = (evidence: Evidence): boolean => isNoNumber(evidence) && isUndated(evidence);

/** True when a further time in UTC would add nothing. */
export const knowsUtc = ({ offsets = [] }: UnderReading): boolean =>
  offsets.length > 1 || offsets[0] === '+00:00';

export const isSampling = (evidence: Evidence): boolean =>
  evidence.sample.length < SAMPLED_NUMBERS && !isNoNumber(evidence);
