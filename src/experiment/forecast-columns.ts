// Matches a forecast's names to the table's columns. What the rows must decide is left as a list of candidates.

import type { ForecastColumns } from '../forecast/settle-reading.js';
import { type Clock, columnsOfClock, type TimeForm } from '../model/forecast/clock.js';
import { distinctColumns } from '../model/frame.js';
import type { Column } from '../source/typing/types.js';
import { type ForecastSpec, listOf } from '../spec/forecast.js';
import type { ExperimentSpec } from '../spec/schema.js';
import { badSpec, fieldError } from '../support/errors.js';
import type { ColumnUse } from '../table/chunks/extraction.js';
import { datePartOf } from './split/names.js';
import { type Columns, usesOf } from './table-columns.js';

const COUNTS_TIME = /year|quarter|month|week|day|date|time|period|step|^(yr|wk|t|ds|index)$/i;
const MOST_CLOCKS = 6;
const MOST_OTHERS = 60;

const isNumber = ({ kind }: Column): boolean => kind === 'integer' || kind === 'number';

function formsOf({ name, kind, type }: Column): TimeForm[] {
  if (kind === 'time') return [type === 'DATE' ? 'date' : /TZ|ZONE/.test(type) ? 'instant' : 'timestamp'];
  if (kind === 'integer' && datePartOf(name) === 'year') return ['year', 'yyyymm', 'integer'];
  return kind === 'integer' ? ['yyyymmdd', 'yyyymm', 'integer'] : ['number'];
}

/** The ways in which these columns may tell the time, the likeliest first. */
function clocksIn(columns: Column[], timeColumn?: string): Clock[] {
  const part = (name: string, kind: Column['kind']): Column | undefined =>
    columns.find((column) => column.kind === kind && datePartOf(column.name) === name);
  const ofParts = (form: TimeForm, first?: Column): Clock[] => {
    const parts = form
      .split('-')
      .map(
        (name, at) =>
          (at === 0 && first) || part(name, 'integer') || (at === 1 && !first && part(name, 'text')),
      );
    if (!parts.every((each) => !!each)) return [];
    return [{ columns: parts.map(({ name }) => name), form, ...(parts[1].kind === 'text' && { like: '' }) }];
  };
  const alone = (column: Column): Clock[] =>
    formsOf(column).map((form) => ({ columns: [column.name], form }));
  const times = columns.filter(({ kind }) => kind === 'time');
  times.sort((a, b) => Number(b.name === timeColumn) - Number(a.name === timeColumn));
  if (times.length > 0) return times.flatMap((column) => [...ofParts('date-hour', column), ...alone(column)]);
  const forms: TimeForm[] = ['year-month-day', 'year-week', 'year-month', 'year-quarter'];
  const counts = columns.filter((column) => isNumber(column) && COUNTS_TIME.test(column.name));
  return [...forms.flatMap((form) => ofParts(form)), ...counts.flatMap(alone)];
}

function statedClocks(names: string[], columns: Columns, field: string): Clock[] {
  if (names.length === 1) {
    const column = columns.getNumeric(names[0], field, 'derive a date from it');
    return formsOf(column).map((form) => ({ columns: [column.name], form }));
  }
  const named = names.map((name) => columns.get(name, field));
  const clocks = clocksIn(named).filter((clock) => clock.columns.length === named.length);
  if (clocks.length > 0) return clocks;
  throw badSpec(
    field,
    'can join a date and an hour, or a year and its month, day, week or quarter, each named so. For any other parts, derive one date from them.',
  );
}

/** `unusable` are the columns that would give the target away. */
export function bindForecast(
  { target = '', exclude = [] }: ExperimentSpec,
  forecast: ForecastSpec,
  field: string,
  { columns, unusable, timeColumn }: { columns: Columns; unusable: Map<string, string>; timeColumn?: string },
): { bound: ForecastColumns; uses: ColumnUse[] } {
  const named = (name: 'series' | 'known'): Column[] | undefined =>
    listOf(forecast[name])?.map((each) => columns.get(each, `${field}.forecast.${name}`));
  const [series, known] = [named('series'), named('known')];
  const isCount = forecast.aggregate === 'count';
  const amount = isCount
    ? undefined
    : columns.getNumeric(target, `${field}.target`, 'count its rows with forecast.aggregate: count');
  if (amount?.kind === 'time')
    throw badSpec(`${field}.target`, `"${amount.name}" is a time. Forecast an amount.`);
  const taken = new Set([
    amount,
    ...(series ?? []),
    ...(known ?? []),
    ...exclude.map((name) => columns.get(name, `${field}.exclude`)),
  ]);
  const free = columns.all.filter((column) => !taken.has(column) && !column.problem && !column.holdsColumns);

  const time = listOf(forecast.time);
  const clocks = time?.length
    ? statedClocks(time, columns, `${field}.forecast.time`)
    : clocksIn(free, timeColumn);
  if (clocks.length === 0) {
    const unread = columns.all.find(
      (column) => column.problem || (column.whyText && COUNTS_TIME.test(column.name)),
    );
    const why = unread
      ? ` "${unread.name}" could not be read as one: ${unread.problem ?? `${unread.whyText}.`}`
      : '';
    throw fieldError(
      'no-time',
      `${field}.forecast.time`,
      `is needed, since no column holds dates or times.${why} Name the column (--time), give it the type date in source.types, or derive one.`,
    );
  }
  // The other columns of raw events vary from event to event, so they say nothing of a series.
  const others = (forecast.aggregate ? [] : free)
    .filter(({ name, kind }) => kind !== 'time' && kind !== 'other' && !unusable.has(name))
    .slice(0, MOST_OTHERS);
  const keys = series ?? others.filter(({ kind }) => kind !== 'number');
  const sides = [...(known ?? []), ...others];
  const bound: ForecastColumns = {
    target: amount?.name ?? target,
    clocks: clocks.slice(0, MOST_CLOCKS),
    keys: keys.map(({ name }) => name),
    dateParts: series ? [] : keys.filter(({ name }) => datePartOf(name)).map(({ name }) => name),
    known: known?.map(({ name }) => name),
    others: others.map(({ name }) => name),
    texts: sides.filter(({ kind }) => kind === 'text').map(({ name }) => name),
  };
  const numeric = [amount ?? [], sides.filter(({ kind }) => kind !== 'text')].flat().map(({ name }) => name);
  const own = { numeric, categorical: [...bound.keys, ...bound.texts] };
  return { bound, uses: usesOf(distinctColumns([own, ...bound.clocks.map(columnsOfClock)])) };
}
