import { expect, test } from 'vitest';
import { datePartOf, NAMES } from '../../src/experiment/split/names.js';

test.each([
  ['year', ['year', 'Yr', 'fiscalYear', 'FY', 'yearID', 'Jahr', 'año', 'anno', 'Année']],
  ['quarter', ['quarter', 'qtr', 'Q', 'Quartal', 'fiscal_quarter']],
  ['month', ['month', 'mnth', 'orderMonth', 'Monat', 'mes', 'mois']],
  ['day', ['day', 'day_of_month', 'DayOfMonth', 'dom', 'día', 'jour']],
])('a forecast and a split both know the names of a %s', (part, names) => {
  expect(names.map(datePartOf)).toEqual(names.map(() => part));
  expect(names.filter((name) => !NAMES[part](name))).toEqual([]);
});

test('a name is of the finest part that it ends in', () => {
  expect(['week_of_year', 'weekNum', 'hour_of_day', 'start_hr'].map(datePartOf)).toEqual([
    'week',
    'week',
    'hour',
    'hour',
  ]);
});

test('a doubtful word counts only where the values must bear it out, and a question is no quarter', () => {
  expect(
    ['season', 'tag', 'q1', 'week_day', 'year_built', 'demo'].flatMap((name) => datePartOf(name) ?? []),
  ).toEqual([]);
  expect([NAMES.year('season'), NAMES.day('Tag'), NAMES.quarter('q1')]).toEqual([true, true, false]);
});
