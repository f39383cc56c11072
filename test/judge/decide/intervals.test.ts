import { expect, test } from 'vitest';
import { KERNELS } from '../../../src/encode/accelerator.js';
import { decide } from '../../../src/judge/decide/decide.js';
import { prepareIntervals } from '../../../src/model/intervals.js';
import { checkIntervals } from '../../../src/model/intervals-stored.js';
import { oneThread, problemFrom } from '../../support/frames.js';
import { seeded } from '../../support/runs.js';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Synthetic rows whose prediction is `x`, and whose error is drawn by `errorOf`. */
function calibrated(rows, errorOf, seed = 1) {
  const random = seeded(seed);
  const table = Array.from({ length: rows }, () => ({
    x: 1 + 9 * random.uniform(),
    shop: random.pick(['calm', 'wild']),
  }));
  const columns = {
    x: table.map(({ x }) => x),
    shop: table.map(({ shop }) => shop),
    noise: table.map(random.normal),
  };
  const data = problemFrom(
    columns,
    table.map((row) => row.x + errorOf(row, random)),
    0,
  );
  const predict = (some) => Float64Array.from(some, (row: number) => table[row].x);
  const { intervals } = decide(data, { rows: data.train, predictions: predict(data.train) }, {}, oneThread);
  const stored = intervals && checkIntervals(JSON.parse(JSON.stringify(intervals)));
  const bound = (level, accelerator?) => {
    const { low, high } = prepareIntervals({ intervals: stored }, accelerator)(
      data.frame,
      data.holdout,
      predict(data.holdout),
      level,
    );
    return Array.from(data.holdout, (row: number, i) => ({
      ...table[row],
      low: low[i],
      high: high[i],
      covered: +(low[i] <= data.target[row] && data.target[row] <= high[i]),
    }));
  };
  return { intervals: stored, bound };
}

const coverage = (rows) => mean(rows.map(({ covered }) => covered));
const width = (rows) => mean(rows.map(({ low, high }) => high - low));
const uneven = calibrated(12_000, ({ x, shop }, { normal }) => x * (shop === 'wild' ? 3 : 1) * normal());

test.each([0.5, 0.8, 0.9, 0.975])('covers %d of new rows, within three standard errors', (level) => {
  const error = Math.sqrt(level * (1 - level) * (1 / 3000 + 1 / 9000));
  expect(Math.abs(coverage(uneven.bound(level)) - level)).toBeLessThan(3 * error);
});

test('is wider where the errors are, so that each group is covered', () => {
  const [calm, wild] = ['calm', 'wild'].map((name) => uneven.bound(0.9).filter(({ shop }) => shop === name));
  expect(width(wild) / width(calm)).toBeGreaterThan(2.2);
  expect(width(calm.filter(({ x }) => x > 7)) / width(calm.filter(({ x }) => x < 4))).toBeGreaterThan(2);
  for (const group of [calm, wild]) expect(coverage(group)).toBeCloseTo(0.9, 1);
  expect(uneven.bound(0.9, KERNELS)).toEqual(uneven.bound(0.9));
});

test('covers small tables too, on average', () => {
  const seeds = Array.from({ length: 60 }, (_, seed) => seed + 1);
  const shares = seeds.map((seed) =>
    coverage(calibrated(200, ({ x }, { normal }) => x * normal(), seed).bound(0.9)),
  );
  expect(mean(shares)).toBeGreaterThan(0.885);
  expect(mean(shares)).toBeLessThan(0.93);
});

test("has one width when the errors do, which is the normal curve's", () => {
  const { intervals, bound } = calibrated(8000, (_, { normal }) => 2 * normal());
  expect(intervals.spread).toBeUndefined();
  expect(width(bound(0.9)) / (2 * 2 * 1.645)).toBeCloseTo(1, 1);
});

test('leans the way that the errors do, holds the prediction, and keeps an amount from going negative', () => {
  const rows = calibrated(4000, ({ x }, { normal }) => x * Math.exp(normal()) - x).bound(0.99);
  expect(rows.filter(({ x, low, high }) => !(low >= 0 && low <= x && high - x > x - low))).toEqual([]);
});

test('a perfect model has intervals of no width', () => {
  expect(width(calibrated(400, () => 0).bound(0.9))).toBe(0);
});

test('says why there is no interval, and what to do', () => {
  expect(() => prepareIntervals({})).toThrow(/2 or more folds/);
  expect(() => prepareIntervals({ classes: { labels: ['a', 'b'], kind: 'text' } })).toThrow(
    /predicts classes/,
  );
  for (const level of [0, 1, 90, Number.NaN]) expect(() => uneven.bound(level)).toThrow(/between 0 and 1/);
  expect(() => calibrated(40, (_, { normal }) => normal()).bound(0.99)).toThrow(/up to 0.93/);
});

test('refuses a stored form that is out of shape', () => {
  const { intervals } = uneven;
  for (const change of [
    { below: intervals.below.slice(1) },
    { above: intervals.above.toReversed() },
    { levels: [] },
    { spread: { ...intervals.spread, encoders: [] } },
  ])
    expect(() => checkIntervals({ ...intervals, ...change })).toThrow();
});
