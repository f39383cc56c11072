// Works out how a table's rows make series, and says each choice.

import type { Tidying } from '../columns/tidying.js';
import { type Calendar, periodFinder, stepSeconds, WEEK_SECONDS } from '../model/forecast/calendar.js';
import { type Clock, isCounted } from '../model/forecast/clock.js';
import type { Frame } from '../model/frame.js';
import type { ForecastSpec } from '../spec/forecast.js';
import { badSpec, fieldError } from '../support/errors.js';
import type { Warning } from '../support/warning.js';
import { type Candidates, stepOf, tidiedAttempt } from './attempt.js';
import { calendarOfEvents, NAMED_STEPS, type Step } from './series/infer-calendar.js';
import type { Gathering } from './series/places.js';
import { sortSides } from './series/side-columns.js';
import { quoted, stepInWords } from './series/words.js';

/** A forecast's names as the table spells them, and the candidates for what the spec left open. */
export interface ForecastColumns extends Candidates {
  /** Those of the candidates that are named as parts of a date. */
  dateParts: string[];
  known?: string[];
  others: string[];
}

export interface SettledReading {
  gathering: Gathering;
  /** What is mended in the rows before they are gathered. */
  tidyings: Tidying[];
  calendar: Calendar;
  /** About how many periods all the series have. */
  slots: number;
  inferred: string[];
  warnings: Warning[];
}

/** `frames` may be asked for more than once. `field` is the spec's `forecast`, for errors. */
export async function settleReading(
  frames: () => AsyncIterable<Frame>,
  columns: ForecastColumns,
  forecast: ForecastSpec,
  field: string,
): Promise<SettledReading> {
  const { aggregate, horizon } = forecast;
  const { clock, latest, series, tidyings, ...arranged } = await tidiedAttempt(
    frames,
    columns,
    forecast,
    field,
  );
  const calendar = aggregate
    ? eventCalendar(arranged.calendar, clock, stepOf(forecast.every))
    : arranged.calendar;
  const datePart = series.find((column) => columns.dateParts.includes(column));
  if (datePart) {
    throw badSpec(
      `${field}.time`,
      `"${datePart}" looks like a part of the time, but could not be joined to ${quoted(clock.columns)}. Derive one date from them and name it here, or name the column in forecast.series if it does tell series apart.`,
    );
  }
  if (!calendar) {
    throw fieldError(
      'no-step',
      `${field}.every`,
      `is needed, since the times of ${quoted(clock.columns)} keep to no step. Name one (--every), such as day. If rows are events, also set forecast.aggregate (--aggregate) to sum, mean or count.`,
    );
  }
  const others = columns.others.filter((column) => ![...series, ...clock.columns].includes(column));
  const { known, traits, unknown, short } = sortSides(
    latest,
    arranged,
    { ...columns, others, horizon },
    `${field}.known`,
  );
  const said = (isInferred: unknown, sentence: string): string[] => (isInferred ? [sentence] : []);
  const names = known.map(({ column }) => column);
  const used = [columns.target, ...series, ...[...known, ...traits].map(({ column }) => column)];
  const alone = aggregate
    ? 'All the events make one series. To forecast several, name their columns in forecast.series.'
    : 'The rows make one series.';
  const periodOf = periodFinder({ ...calendar, open: undefined } as Calendar, false);
  const lastTime = latest.times[Math.floor(0.998 * latest.times.length)];
  return {
    gathering: { target: columns.target, clock, series, aggregate, known, traits },
    tidyings: tidyings.filter(({ column }) => used.includes(column)),
    calendar,
    slots: arranged.groups * (periodOf(lastTime) - periodOf(latest.earliest) + 1 + horizon),
    inferred: [
      ...said(!forecast.time, `The time is ${quoted(clock.columns)}.`),
      ...said(!forecast.series, series.length > 0 ? `Series are told apart by ${quoted(series)}.` : alone),
      ...said(!forecast.every, `There is a value every ${stepInWords(calendar)}.`),
      ...said(
        !columns.known && known.length > 0,
        `Known ahead: ${quoted(names)}, as rows with no target give future values.`,
      ),
      ...said(
        unknown.length > 0,
        `Not used, since their future is unknown: ${quoted(unknown)}. Name any that you can supply ahead in forecast.known (--known).`,
      ),
    ],
    warnings: short.map((column) => ({
      code: 'short-future',
      column,
      message: `"${column}" is not used: it has future values, but not for all ${horizon} periods. Add the rest, or shorten the horizon.`,
    })),
  };
}

/** Rows that are already weekly or monthly keep their own dates. With no step named, a busy log is added up by day. */
function eventCalendar(own: Calendar | undefined, { form }: Clock, asked: Step | undefined): Calendar {
  if (isCounted(form)) return own ?? calendarOfEvents({ unit: 'numbers', size: 1 });
  const seconds = (own && own.unit === 'seconds' ? own.size : own && stepSeconds(own)) ?? 0;
  if (own && seconds >= WEEK_SECONDS && (!asked || (asked.unit === own.unit && asked.size === own.size)))
    return own;
  return calendarOfEvents(
    asked ?? (own && seconds >= 3600 ? { unit: own.unit, size: own.size } : NAMED_STEPS.day),
  );
}
