// Sums up every value of a column, so that its type can be decided later from the whole source.
import { type Cell, textOf } from './cells.js';
import { DATE_ORDERS, type DateOrder, isSqlMoment, parseMoment } from './dates.js';
import {
  type DecimalMark,
  isCode,
  isMissingWord,
  isPlaceholder,
  parseAmount,
  parseNumber,
  unitOf,
} from './numbers.js';

/** A way to read a column's text as values of another type. */
export type ValueReading = 'boolean' | DecimalMark | DateOrder;

export interface Example {
  line: number;
  value: string;
}

/** What the values are like under one reading. */
export interface Outcome {
  /** The first value that does not fit, and how many fitted before it. */
  misfit?: Example & { after: number };
  /** Some number is written with a fraction or an exponent. */
  fractional?: boolean;
  /** The first number that is not whole. */
  notWhole?: Example;
  hasClock?: boolean;
  hasOffset?: boolean;
}

export interface Evidence {
  /** Values that are neither empty, nor a word or placeholder for missing. */
  values: number;
  zeros: number;
  /** How many of them are plainly a number or a date. */
  numberLike: number;
  outcomes: Record<ValueReading, Outcome>;
  /** The first value that two decimal marks, or two date orders, read differently. */
  doubtful?: Example;
  /** The numbers that are more than plain, by their currency or percent sign. Those with neither are under ''. */
  amounts?: Record<string, Example & { count: number }>;
  /** The first placeholder, such as `..`. */
  placeholder?: Example;
  /** The first value with a leading zero. */
  code?: Example;
  /** The first integer that a double would round, and the bits that the longest needs. */
  long?: Example & { bits: number };
  hasNegative?: boolean;
  /** Some cell of a file has padding, or ends as 1.0 does. */
  isUntidy?: boolean;
}

export const DECIMAL_MARKS: readonly DecimalMark[] = ['.', ','];
const SMALL_INTEGER = /^-?(?:0|[1-9]\d{0,14})$/;
const FRACTION = /^-?\d+\.\d+$/;
const NUMBER_LIKE = /^-?\d*[.,]\d+$|^\d{4}-\d\d-\d\d/;
const ONE_GROUP = /\d\.\d{3}(?!\d)/;
const ISO_DAY = /^\d{4}-/;

export function newEvidence(): Evidence {
  return {
    values: 0,
    zeros: 0,
    numberLike: 0,
    outcomes: { boolean: {}, '.': {}, ',': {}, dmy: {}, mdy: {}, ymd: {} },
  };
}

/** A copy, because a slice would keep the whole text that it was cut from alive. */
const exampleOf = (line: number, text: string): Example => ({ line, value: [...text.slice(0, 80)].join('') });

function reject(evidence: Evidence, outcome: Outcome, line: number, text: string): void {
  outcome.misfit ??= { ...exampleOf(line, text), after: evidence.values };
}

function noteLong(evidence: Evidence, digits: string, line: number): void {
  const size = BigInt(digits.slice(0, 80).replace(/^[+-]/, ''));
  if (size <= Number.MAX_SAFE_INTEGER) return;
  evidence.long ??= { ...exampleOf(line, digits), bits: 0 };
  evidence.long.bits = Math.max(evidence.long.bits, size.toString(2).length);
}

function noteAmount(evidence: Evidence, text: string, line: number): void {
  evidence.amounts ??= {};
  const unit = unitOf(text);
  evidence.amounts[unit] ??= { ...exampleOf(line, text), count: 0 };
  evidence.amounts[unit].count++;
}

function observeNumber(evidence: Evidence, text: string, isMarked: boolean, line: number): void {
  let other: string | undefined;
  for (const mark of DECIMAL_MARKS) {
    const outcome = evidence.outcomes[mark];
    if (outcome.misfit) continue;
    const plain = isMarked ? text : parseNumber(text, mark);
    const digits = plain ?? parseAmount(text, mark);
    if (digits === undefined) {
      reject(evidence, outcome, line, text);
      continue;
    }
    if (plain === undefined && other === undefined) noteAmount(evidence, text, line);
    const isDoubtful =
      other === undefined
        ? mark === ',' && !isMarked && ONE_GROUP.test(text) && parseAmount(text, '.') !== undefined
        : Number(other) !== Number(digits);
    if (isDoubtful) evidence.doubtful ??= exampleOf(line, text);
    other = digits;
    if (/[.eE]/.test(digits)) {
      outcome.fractional = true;
      if (!outcome.notWhole && !Number.isInteger(Number(digits))) outcome.notWhole = exampleOf(line, text);
    } else {
      if (digits.length > 15) noteLong(evidence, digits, line);
      if (!evidence.code && isCode(text)) evidence.code = exampleOf(line, text);
    }
  }
}

function observeMoment(evidence: Evidence, text: string, line: number): void {
  let other: ReturnType<typeof parseMoment>;
  for (const order of DATE_ORDERS) {
    const outcome = evidence.outcomes[order];
    if (outcome.misfit) continue;
    const moment = other && ISO_DAY.test(text) ? other : parseMoment(text, order);
    if (!moment) {
      reject(evidence, outcome, line, text);
      continue;
    }
    if (other && other.day !== moment.day) evidence.doubtful ??= exampleOf(line, text);
    other = moment;
    if (moment.clock) outcome.hasClock = true;
    if (moment.offset) outcome.hasOffset = true;
  }
}

/** True for a plain number or date that would change nothing but the counts, as most values do. */
function isMoreOfTheSame({ outcomes, hasNegative }: Evidence, text: string): boolean {
  if (!outcomes.boolean.misfit) return false;
  const { dmy, mdy, ymd } = outcomes;
  if (dmy.misfit && mdy.misfit && ymd.misfit) {
    if (text[0] === '-' && !hasNegative) return false;
    if (SMALL_INTEGER.test(text)) return true;
    return Boolean(outcomes[','].misfit && outcomes['.'].notWhole) && FRACTION.test(text);
  }
  const isClockKnown = text.length === 10 || (dmy.hasClock && mdy.hasClock && ymd.hasClock);
  return Boolean(isClockKnown && outcomes['.'].misfit && outcomes[','].misfit) && isSqlMoment(text);
}

export function observe(evidence: Evidence, cell: Cell, line: number): void {
  if (cell === '') return;
  if (isMoreOfTheSame(evidence, textOf(cell))) {
    if (textOf(cell) === '0') evidence.zeros++;
    evidence.numberLike++;
    evidence.values++;
    return;
  }
  const text = textOf(cell).trim();
  const { outcomes } = evidence;
  if (SMALL_INTEGER.test(text)) {
    evidence.numberLike++;
    if (text === '0') evidence.zeros++;
    else if (text !== '1') reject(evidence, outcomes.boolean, line, text);
  } else if (isMissingWord(text)) {
    return;
  } else if (isPlaceholder(text)) {
    evidence.placeholder ??= exampleOf(line, text);
    return;
  } else {
    if (!outcomes.boolean.misfit && !/^(?:true|false)$/i.test(text))
      reject(evidence, outcomes.boolean, line, text);
    if (NUMBER_LIKE.test(text)) evidence.numberLike++;
    observeNumber(evidence, text, typeof cell === 'object', line);
  }
  if (text[0] === '-' || text[0] === '−') evidence.hasNegative = true;
  observeMoment(evidence, text, line);
  evidence.values++;
}
