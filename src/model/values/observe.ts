// Adds a column's values to its evidence, one by one.
import { type Cell, textOf } from './cells.js';
import { DATE_ORDERS, isInUtc, isIsoMoment, parseClock, parseMoment } from './dates.js';
import {
  DECIMAL_MARKS,
  type Evidence,
  type Example,
  isNoNumber,
  isSampling,
  isText,
  isUndated,
  knowsUtc,
  sizeOf,
  type UnderReading,
} from './evidence.js';
import {
  isCode,
  isMissingWord,
  isPlaceholder,
  numberIn,
  parseAmount,
  parseNumber,
  unitOf,
} from './numbers.js';

const MOST_WORDS = 30;
const SMALL_INTEGER = /^-?(?:0|[1-9]\d{0,14})$/;
const FRACTION = /^-?\d+\.\d+$/;
const NUMBER_LIKE = /^-?\d*[.,]\d+$|^\d{4}-\d\d-\d\d/;
const ONE_GROUP = /\d\.\d{3}(?!\d)/;
const ISO_DAY = /^\d{4}-/;

/** A copy, because a slice would keep the whole text that it was cut from alive. */
const exampleOf = (line: number, text: string): Example => ({ line, value: [...text.slice(0, 80)].join('') });

function reject(evidence: Evidence, outcome: UnderReading, line: number, text: string): void {
  outcome.misfit ??= { ...exampleOf(line, text), after: evidence.values };
}

function noteLong(evidence: Evidence, digits: string, line: number): void {
  const size = BigInt(digits.slice(0, 80).replace(/^[+-]/, ''));
  if (size <= Number.MAX_SAFE_INTEGER) return;
  evidence.long ??= { ...exampleOf(line, digits), bits: 0 };
  evidence.long.bits = Math.max(evidence.long.bits, size.toString(2).length);
}

function noteAmount(evidence: Evidence, text: string, line: number, digits: string): void {
  evidence.amounts ??= {};
  const unit = unitOf(text);
  evidence.amounts[unit] ??= { ...exampleOf(line, text), count: 0, size: 1 };
  const amount = evidence.amounts[unit];
  amount.count++;
  amount.size = Math.max(amount.size, sizeOf(Number(digits)));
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
    if (plain === undefined && other === undefined) noteAmount(evidence, text, line, digits);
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

function noteDay(outcome: UnderReading, day: string): void {
  const [{ years = [] }, year] = [outcome, day.slice(0, 4)];
  if (years.length < 2 && years[0] !== year) outcome.years = [...years, year];
  if (!day.endsWith('-01')) outcome.isMidMonth = true;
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
    if (moment.isPeriod) evidence.hasPeriod = true;
    if (moment.clock) outcome.hasClock = true;
    if (!ISO_DAY.test(text)) noteDay(outcome, moment.day);
    const { offsets = [] } = outcome;
    if (moment.offset && offsets.length < 2 && offsets[0] !== moment.offset)
      outcome.offsets = [...offsets, moment.offset];
  }
  const { clock } = evidence.outcomes;
  if (!clock.misfit && !parseClock(text)) reject(evidence, clock, line, text);
}

/** A duration such as 36:15 is no time of day, but neither is it a stray among them. */
function isWord(text: string, evidence: Evidence): boolean {
  if (!/\p{Nd}|\p{Sc}/u.test(text)) return !/^(?:true|false)$/i.test(text);
  if (isIsoMoment(text) || /^\d+:\d\d(?:$|:)/.test(text)) return false;
  const isNumber = (): boolean =>
    DECIMAL_MARKS.some((mark) => parseNumber(text, mark) ?? parseAmount(text, mark));
  const isTime = (): boolean =>
    DATE_ORDERS.some((order) => parseMoment(text, order)) || Boolean(parseClock(text));
  // The likelier first, as either is slow to say no.
  return !(isNoNumber(evidence) ? isTime() || isNumber() : isNumber() || isTime());
}

function noteWord(evidence: Evidence, text: string, line: number): void {
  const example = exampleOf(line, text);
  evidence.words ??= { first: { ...example, after: evidence.values }, spellings: [] };
  const { first, spellings } = evidence.words;
  if (!spellings.includes(example.value)) spellings.push(example.value);
  if (spellings.length <= MOST_WORDS) return;
  for (const outcome of Object.values(evidence.outcomes))
    if (!outcome.misfit || outcome.misfit.after > first.after) outcome.misfit = first;
  delete evidence.words;
}

/** True for a plain number or date that would change nothing but the counts, as most values do. */
function isMoreOfTheSame(evidence: Evidence, text: string): boolean {
  const { outcomes, hasNegative } = evidence;
  if (!outcomes.boolean.misfit || isSampling(evidence)) return false;
  const { dmy, mdy, ymd, clock } = outcomes;
  if (isUndated(evidence)) {
    if (text[0] === '-' && !hasNegative) return false;
    if (SMALL_INTEGER.test(text)) return true;
    return Boolean(outcomes[','].misfit && outcomes['.'].notWhole) && FRACTION.test(text);
  }
  const isClockKnown = text.length === 10 || (dmy.hasClock && mdy.hasClock && ymd.hasClock);
  if (!(isClockKnown && clock.misfit && isNoNumber(evidence) && isIsoMoment(text))) return false;
  return !isInUtc(text) || [dmy, mdy, ymd].every(knowsUtc);
}

export function observe(evidence: Evidence, cell: Cell, line: number): void {
  if (cell === '') return;
  if (evidence.words?.spellings.includes(textOf(cell)) && !isText(evidence)) {
    evidence.values++;
    return;
  }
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
    const isOpen = !isText(evidence);
    if (isOpen && isWord(text, evidence)) {
      noteWord(evidence, text, line);
      evidence.values++;
      return;
    }
    if (isOpen || NUMBER_LIKE.test(text)) evidence.numberLike++;
    observeNumber(evidence, text, typeof cell === 'object', line);
  }
  const plain = isSampling(evidence) ? Number(numberIn(text)) : Number.NaN;
  if (Number.isFinite(plain)) evidence.sample.push(plain + 0);
  if (text[0] === '-' || text[0] === '−') evidence.hasNegative = true;
  observeMoment(evidence, text, line);
  evidence.values++;
}
