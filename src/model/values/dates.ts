// Dates and times as people and spreadsheets write them. Nothing here depends on the machine's zone or locale.

export const DATE_ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

export interface Moment {
  /** `YYYY-MM-DD` */
  day: string;
  /** `HH:MM:SS`, perhaps with a fraction; empty for a bare date. */
  clock: string;
  /** `+HH:MM`; empty for a wall time. */
  offset: string;
  /** It was written as a month, a quarter or a week. */
  isPeriod?: boolean;
}

export const MONTHS =
  'january february march april may june july august september october november december'.split(' ');
const NUMERIC_DAY = /^(\d{1,4})([-/.]|\. )(\d\d?)\2(\d{1,4})(?!\d)/;
const COMPACT_DAY = /^((?:19|20)\d\d)()(\d\d)(\d\d)(?!\d)/;
const NAMED_DAY =
  /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?(?:(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?|([a-z]{3,9})\.?(?:[-/]| +)(\d\d?)(?:st|nd|rd|th)?(?!\d)),?[- /]?(\d{4}|\d\d(?!:))(?!\d)/i;
const YEAR_THEN_NAME = /^(\d{4})[- /]([a-z]{3,9})[- /](\d\d?)(?!\d)/i;
const YEAR = '(?<year>(?:1[6-9]|2[01])\\d\\d)';
/** Months, quarters and ISO weeks. Jan-19 is how a spreadsheet shows a month. */
const PERIODS = [
  `${YEAR}(?:[-/](?=\\d\\d)|[- ]?M)(?<month>\\d\\d?)`,
  `(?<month>\\d\\d(?=-)|\\d\\d?(?=/))[-/]${YEAR}`,
  `(?<name>[a-z]{3,9})\\.?,?[- /]?${YEAR}`,
  "(?<name>[a-z]{3})(?:-| ?['’])(?<year>\\d\\d)",
  `${YEAR}[- /](?<name>[a-z]{3,9})`,
  `${YEAR}[- /]?Q(?<quarter>[1-4])`,
  `Q(?<quarter>[1-4])[- /]?${YEAR}`,
  `${YEAR}-?W(?<week>[0-4]\\d|5[0-3])`,
].map((pattern) => new RegExp(`^${pattern}$`, 'i'));
const CLOCK =
  /^(?:[T:]|,? +)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?|(?= ?[ap]))(?: ?([ap])\.?m\.?)?(?: ?(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+-]\d\d)(?::?([0-5]\d))?))?$/i;
/** Leap days are left to `parseMoment`. */
const ISO_MOMENT =
  /^[12]\d{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)(?:[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?(?:Z|\+00:00)?)?$/;

/** A quick test for the commonest case: a valid date, or a time in ISO's spelling with no zone but UTC. */
export const isIsoMoment = (text: string): boolean => ISO_MOMENT.test(text);

export const isInUtc = (isoMoment: string): boolean =>
  isoMoment.endsWith('Z') || isoMoment.endsWith('+00:00');

/** That of the year 10000. */
export const LAST_SERIAL = 2_958_466;
const UNIX_SECONDS = { least: 315_532_800, most: 4_102_444_800 };

const pad = (value: number): string => (value < 10 ? `0${value}` : `${value}`);

function dayOf(writtenYear: string, month: number, day: number): string | undefined {
  if (writtenYear.length !== 2 && writtenYear.length !== 4) return undefined;
  // Two digits stand for 1969 to 2068, as in POSIX.
  const century = writtenYear.length === 4 ? '' : Number(writtenYear) < 69 ? '20' : '19';
  const year = Number(century + writtenYear);
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
  return year > 0 && day >= 1 && day <= days
    ? `${century}${writtenYear}-${pad(month)}-${pad(day)}`
    : undefined;
}

function numericDay([, first, mark, second, third]: RegExpExecArray, order: DateOrder): string | undefined {
  if (first.length === 4) return third.length <= 2 ? dayOf(first, Number(second), Number(third)) : undefined;
  if (first.length > 2) return undefined;
  // 1.2.10 is a version, and 01.02.10 a date.
  if (mark !== '/' && third.length === 2 && first.length + second.length < 4) return undefined;
  if (order === 'ymd') return third.length <= 2 ? dayOf(first, Number(second), Number(third)) : undefined;
  return order === 'dmy'
    ? dayOf(third, Number(second), Number(first))
    : dayOf(third, Number(first), Number(second));
}

export function monthNumber(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** The day that a text starts with, and the length of its spelling. */
function leadingDay(text: string, order: DateOrder): [string | undefined, number] {
  const numeric = NUMERIC_DAY.exec(text) ?? COMPACT_DAY.exec(text);
  if (numeric) return [numericDay(numeric, order), numeric[0].length];
  const named = NAMED_DAY.exec(text);
  if (named) {
    const [written, dayBefore, nameAfter, nameBefore, dayAfter, year] = named;
    return [dayOf(year, monthNumber(nameAfter ?? nameBefore), Number(dayBefore ?? dayAfter)), written.length];
  }
  const [written, year, name, day] = YEAR_THEN_NAME.exec(text) ?? [];
  return written ? [dayOf(year, monthNumber(name), Number(day)), written.length] : [undefined, 0];
}

function withClock(day: string, text: string): Moment | undefined {
  if (text === '') return { day, clock: '', offset: '' };
  const match = CLOCK.exec(text);
  if (!match) return undefined;
  const [, writtenHour, minute = '00', second = '00', fraction, half, utc, hoursAhead, minutesAhead = '00'] =
    match;
  if (Number(writtenHour) > (half ? 12 : 23) || Number(minute) > 59 || Number(second) > 59) return undefined;
  if (hoursAhead && Math.abs(Number(hoursAhead)) > 15) return undefined;
  const hour = half
    ? (Number(writtenHour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0)
    : Number(writtenHour);
  const clock = `${pad(hour)}:${minute}:${second}${fraction ? `.${fraction.slice(0, 6)}` : ''}`;
  return { day, clock, offset: utc ? '+00:00' : hoursAhead ? `${hoursAhead}:${minutesAhead}` : '' };
}

/** The first day of a month, a quarter or a week. */
function startOfPeriod(text: string): string | undefined {
  const { year, month, name, quarter, week } =
    PERIODS.find((form) => form.test(text))?.exec(text)?.groups ?? {};
  if (!year || week === '00') return undefined;
  if (!week) return dayOf(year, name ? monthNumber(name) : Number(month ?? 3 * Number(quarter) - 2), 1);
  // The first week is the one with 4 January in it.
  const sinceMonday = (new Date(Date.UTC(Number(year), 0, 4)).getUTCDay() + 6) % 7;
  return new Date(Date.UTC(Number(year), 0, 7 * Number(week) - 3 - sinceMonday)).toJSON().slice(0, 10);
}

/** A date or time that names its day. `order` settles 01/02/2024: a leading year or a month's name needs none. */
export function parseDay(text: string, order: DateOrder): Moment | undefined {
  if (text.length > 64) return undefined;
  const [day, length] = leadingDay(text, order);
  return day === undefined ? undefined : withClock(day, text.slice(length).replace('\u202f', ' '));
}

/** The same, or a month, a quarter or a week as its first day. */
export function parseMoment(text: string, order: DateOrder): Moment | undefined {
  const moment = parseDay(text, order);
  const day = moment || text.length > 16 ? undefined : startOfPeriod(text);
  return day ? { day, clock: '', offset: '', isPeriod: true } : moment;
}

/** A time of day without a date, as `HH:MM:SS`. */
export function parseClock(text: string): string | undefined {
  if (/^24:00(?::00)?$/.test(text)) return '24:00:00';
  return text.length > 32 ? undefined : withClock('', ` ${text.replace('\u202f', ' ')}`)?.clock;
}

/** Seconds or milliseconds since 1970, from 1980 to 2100. Neither can be taken for the other, or for days. */
export const isUnixTime = (value: number): boolean =>
  [value, value / 1000].some((seconds) => seconds >= UNIX_SECONDS.least && seconds < UNIX_SECONDS.most);

/**
 * A spreadsheet's count of days, or a Unix time, as a date or time in SQL's spelling.
 * Excel counts a 29 February 1900 that never was.
 */
export function momentOfSerial(days: number): string | undefined {
  if (isUnixTime(days))
    return new Date(days < UNIX_SECONDS.most ? 1000 * days : days).toJSON().slice(0, 23).replace('T', ' ');
  if (!(days >= 1 && days < LAST_SERIAL)) return undefined;
  const moment = new Date(Date.UTC(1899, 11, days < 60 ? 31 : 30) + 1000 * Math.round(days * 86_400));
  return moment
    .toJSON()
    .slice(0, Number.isInteger(days) ? 10 : 19)
    .replace('T', ' ');
}

/** The date and clock in SQL's spelling, as they are where the offset is `zone`. A time that has none is there already. */
export function wallTimeOf({ day, clock, offset }: Moment, zone = offset): string {
  if (!offset || offset === zone) return `${day} ${clock}`;
  const moved = new Date(Date.parse(`${day}T${clock.slice(0, 8)}${offset}`) + 1000 * secondsAhead(zone));
  return `${moved.toJSON().slice(0, 19).replace('T', ' ')}${clock.slice(8)}`;
}

export const secondsAhead = (offset: string): number => -Date.parse(`1970-01-01T00:00:00${offset}`) / 1000;

/** Read in `order` if that is possible, and otherwise only if no two orders disagree. */
export function momentOf(text: string, order: DateOrder | undefined): Moment | undefined {
  const known = order && parseMoment(text, order);
  if (known) return known;
  const [dmy, mdy] = [parseMoment(text, 'dmy'), parseMoment(text, 'mdy')];
  return dmy && mdy && dmy.day !== mdy.day ? undefined : (dmy ?? mdy);
}

/** Seconds since 1970, or since midnight, for a value in SQL's spelling, to the bit as DuckDB's `epoch` gives them. */
export function secondsOf(moment: string): number {
  if (moment[2] === ':') return secondsOf(`1970-01-01 ${moment}`);
  const [, day, clock = '00:00:00', fraction = '', offset = 'Z'] =
    /^(.{10})(?: (.{8})(?:\.(\d+))?(.+)?)?$/.exec(moment) ?? [];
  return (Date.parse(`${day}T${clock}${offset}`) * 1000 + Number(fraction.padEnd(6, '0'))) / 1e6;
}
