import { expect, test } from 'vitest';
import { findLeaks } from '../../../src/judge/checks/leakage.js';
import { findSharedRows } from '../../../src/judge/checks/shared-rows.js';
import { oneThread, problemFrom } from '../../support/frames.js';
import { seeded } from '../../support/runs.js';

const candidate = { learner: 'gradient-boosting', params: { numIterations: 10, maxDepth: 3 } };
const SIZES = [400, 2000, 8000];
const SEEDS = [1, 2, 3];

/** Each gives a target and a suspect column, from a latent score that three honest features explain in part. */
const LEAKS = {
  'a noisy copy of the class': [2, (s, r) => [+(s > 0), +(s > 0) + 0.2 * r.normal()]],
  'the class in alternating bands': [2, (s, r) => [+(s > 0), 2 * r.pick([0, 1, 2]) + +(s > 0) + r.uniform()]],
  'the class as distance from zero': [2, (s, r) => [+(s > 0), r.pick([-1, 1]) * (+(s > 0) + r.uniform())]],
  'the class as a missing value': [2, (s, r) => [+(s > 0), s > 0 !== r.uniform() < 0.02 ? null : r.normal()]],
  'the class as a category': [
    2,
    (s, r) => [+(s > 0), s > 0 && r.uniform() < 0.97 ? r.pick(['p', 'q']) : 'r'],
  ],
  'a rare class as a missing value': [2, (s, r) => [+(s > 2), s > 2 ? r.normal() : null]],
  'one of three classes': [
    3,
    (s, r) => [(s > -0.7) + (s > 0.7), (((s > -0.7) + (s > 0.7) + 1) % 3) + 0.1 * r.normal()],
  ],
  'a noisy copy of the amount': [0, (s, r) => [s, s + 0.15 * r.normal()]],
  'a multiple of a heavy-tailed amount': [0, (s) => [Math.exp(2 * s), 1.2 * Math.exp(2 * s)]],
  'the amount with a random sign': [0, (s, r) => [s + 10, r.pick([-1, 1]) * (s + 10)]],
  'a copy of the amount with gaps': [0, (s, r) => [s, r.uniform() < 0.07 ? null : s]],
  'a copy of the amount with errors': [0, (s, r) => [s, r.uniform() < 0.04 ? r.normal() : s]],
  'an amount of zero as a missing value': [
    0,
    (s, r) => [s > -0.8 ? 0 : 12 + 2 * r.normal(), s > -0.8 ? null : r.normal()],
  ],
  'a large amount as a missing value': [0, (s, r) => [s > 0 ? 100 + s : s, s > 0 ? null : r.normal()]],
};

const CLEAN = {
  'noise beside a class': [2, (s, r) => [+(s > 0), r.normal()]],
  'a strong honest feature of a class': [2, (s, r) => [+(s > 0), s + 1.5 * r.normal()]],
  'an identifier beside a class': [2, (s, r) => [+(s > 0), `id-${r.uniform()}`]],
  'hundreds of random categories': [2, (s, r) => [+(s > 0), `c${Math.floor(300 * r.uniform())}`]],
  'random gaps beside a rare class': [2, (s, r) => [+(s > 2), r.uniform() < 0.5 ? null : r.normal()]],
  'a strong honest feature of three classes': [3, (s, r) => [(s > -0.7) + (s > 0.7), s + 1.5 * r.normal()]],
  'a strong honest feature of an amount': [0, (s, r) => [s, s + 0.6 * r.normal()]],
  'noise beside a heavy-tailed amount': [0, (s, r) => [Math.exp(2 * s), r.normal()]],
};

function flagged([classes, plant], rows, seed) {
  const random = seeded(seed * 1000 + rows);
  const columns = { a: [], b: [], c: [], suspect: [] };
  const target = Array.from({ length: rows }, () => {
    const [a, b, c] = [random.normal(), random.normal(), random.normal()];
    const [y, suspect] = plant(0.8 * a + 0.6 * b + 0.4 * c + random.normal(), random);
    for (const [name, value] of Object.entries({ a, b, c, suspect })) columns[name].push(value);
    return y;
  });
  return findLeaks(problemFrom(columns, target, classes), candidate, oneThread);
}

const everyTable = (plant) =>
  SIZES.flatMap((rows) =>
    SEEDS.map((seed) =>
      flagged(plant, rows, seed)
        .map(({ column }) => column)
        .join(),
    ),
  );

test.each(Object.entries(LEAKS))('catches %s', (_, plant) => {
  expect(everyTable(plant)).toEqual(new Array(9).fill('suspect'));
});

test.each(Object.entries(CLEAN))('is quiet on %s', (_, plant) => {
  expect(everyTable(plant)).toEqual(new Array(9).fill(''));
});

test('gives the score of the leak alone, and of the model without it', () => {
  // 2% of the flags are wrong, so the flag's AUC is 0.98. The honest features alone allow about 0.84.
  const [{ details }] = flagged(LEAKS['the class as a missing value'], 8000, 1);
  expect(details.alone).toBeCloseTo(0.98, 1);
  expect(details.without).toBeGreaterThan(0.75);
  expect(details.without).toBeLessThan(0.86);
});

test('does not name a strong feature that the others outdo', () => {
  const { normal } = seeded(4);
  const [a, b] = [0, 1].map(() => Array.from({ length: 2000 }, normal));
  const sum = a.map((value, row) => value + b[row]);
  const named = (columns) =>
    findLeaks(problemFrom(columns, sum, 0), { learner: 'linear-regression', params: {} }, oneThread).map(
      ({ column }) => column,
    );
  const estimate = sum.map((value) => value + 0.2 * normal());
  expect(named({ a, estimate })).toEqual(['estimate']);
  expect(named({ a, b, estimate })).toEqual([]);
});

function withRoles(columns, target, classes, roles) {
  const data = problemFrom(columns, target, classes);
  const features = { numeric: ['noise'], categorical: [], interactions: [], ...roles };
  return findLeaks({ ...data, features }, candidate, oneThread);
}

test('catches a duration that two times give away, and blames the later one', () => {
  const { uniform } = seeded(5);
  const [start, minutes, noise] = [3e7, 60, 1].map((scale) =>
    Array.from({ length: 1000 }, () => scale * uniform()),
  );
  const columns = { start, end: start.map((seconds, row) => seconds + 60 * minutes[row]), noise };
  const found = withRoles(columns, minutes, 0, { time: ['end', 'start'] });
  expect(found).toMatchObject([{ column: 'end', message: expect.stringContaining('from "start" to "end"') }]);
  expect(withRoles(columns, noise.toReversed(), 0, { time: ['end', 'start'] })).toEqual([]);
});

test('catches a word that gives the class away in texts that never repeat', () => {
  const { uniform } = seeded(6);
  const noise = Array.from({ length: 1000 }, uniform);
  const left = noise.map(() => +(uniform() < 0.3));
  const found = (chance) => {
    const note = left.map(
      (own, row) => `ticket ${row} was ${uniform() < chance[own] ? 'Cancelled' : 'answered'} w${row % 50}`,
    );
    return withRoles({ note, noise }, left, 2, { text: ['note'] });
  };
  expect(found([0, 0.98])).toMatchObject([
    { column: 'note', message: expect.stringMatching(/"(cancelled|answered)"/) },
  ]);
  expect(found([0.2, 0.7])).toEqual([]);
});

test('finds holdout rows that repeat training rows, but not the repeats of a coarse table', () => {
  const { normal, pick } = seeded(1);
  const shared = (x, w, y) => findSharedRows(problemFrom({ x, w }, y, 0));
  const fresh = (draw) => Array.from({ length: 1000 }, draw);
  const withCopies = (values) => [...values.slice(0, 900), ...values.slice(0, 100)];
  const columns = [fresh(normal), fresh(normal), fresh(normal)];
  expect(shared(...columns)).toEqual([]);
  expect(shared(...columns.map(withCopies))).toMatchObject([
    { code: 'shared-rows', details: { shared: 0.4 } },
  ]);
  const twiceInTraining = (values) => values.map((_, row) => values[row < 750 ? row % 375 : row]);
  expect(shared(...columns.map(twiceInTraining))).toMatchObject([
    { code: 'shared-rows', message: expect.stringContaining('folds: { group') },
  ]);
  expect(shared(...columns.map(() => fresh(() => pick([1, 2, 3]))))).toEqual([]);
});

test('coarse features that go together are not taken for duplicates', () => {
  const { uniform } = seeded(2);
  const route = Array.from({ length: 4000 }, () => Math.floor(8000 * uniform()));
  const late = route.map(() => Number(uniform() < 0.3));
  expect(findSharedRows(problemFrom({ route, distance: route.map((id) => 7 * id) }, late, 2))).toEqual([]);
});
