// A country's public holidays. The library is large, so it is loaded only here, and a model keeps the dates it needs.

import { type Calendar, timeOf } from '../model/forecast/calendar.js';
import type { Holidays } from '../model/forecast/setup.js';
import { badSpec } from '../support/errors.js';
import { DAY_SECONDS, monthAt } from '../support/wall-time.js';

/** A model can go on from newer rows for this long. */
const YEARS_AHEAD = 10;
const MOST_YEARS = 60;

/** From the year of the period `first` to well after that of `last`. */
export async function holidaysOf(
  place: string,
  calendar: Calendar,
  first: number,
  last: number,
  field: string,
): Promise<Holidays> {
  if (calendar.unit === 'numbers')
    throw badSpec(field, 'needs dates, but the times are plain numbers. Leave it out.');
  const { default: Library } = await import('date-holidays');
  const [country, region] = place.toUpperCase().split('-');
  const library = new Library();
  const regions = Object.keys(library.getStates(country) ?? {});
  if (!(country in library.getCountries()))
    throw badSpec(
      field,
      `"${country}" is no country that has holidays here. Use its two-letter ISO code, such as US or GB.`,
    );
  if (region !== undefined && !regions.includes(region))
    throw badSpec(
      field,
      `${country} has no region "${region}". Use one of: ${[country, ...regions.map((each) => `${country}-${each}`)].join(', ')}.`,
    );
  library.init(country, region, undefined, { languages: ['en'], types: ['public'] });

  const [from, to] = [first, last].map((period) => 1970 + Math.floor(monthAt(timeOf(calendar, period)) / 12));
  const named = new Map<number, string>();
  for (let year = Math.max(from, to - MOST_YEARS); year <= to + YEARS_AHEAD; year++) {
    for (const { date, name, start, end } of library.getHolidays(year)) {
      const day = Date.parse(date.slice(0, 10)) / 1000 / DAY_SECONDS;
      const days = Math.max(1, Math.round((end.getTime() - start.getTime()) / 1000 / DAY_SECONDS));
      for (let later = 0; later < days; later++) if (!named.has(day + later)) named.set(day + later, name);
    }
  }
  const names = [...new Set(named.values())];
  const days = [...named.keys()].sort((a, b) => a - b);
  return {
    country: place.toUpperCase(),
    names,
    days,
    codes: days.map((day) => names.indexOf(named.get(day) as string)),
  };
}
