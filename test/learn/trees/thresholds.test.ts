import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withEngine } from '../../../src/learn/trees/engine.js';
import { findThresholds, sampleRows, sampleSorter } from '../../../src/learn/trees/thresholds.js';
import { range } from './naive.js';

const sortedOf = (values) =>
  withEngine((engine) => {
    engine.reset();
    return sampleSorter(engine, Int32Array.from(values.keys()))(Float64Array.from(values)).slice();
  });
const thresholdsOf = (values, bins) => findThresholds(sortedOf(values), bins);
const repeated = (counts) => counts.flatMap((count, value) => new Array(count).fill(value));

it('sorts as JavaScript does, and leaves out missing values', () => {
  const close = fc.integer({ min: -500, max: 500 }).map((step) => Math.sign(step) + step * 1e-12);
  const values = fc.array(fc.oneof(fc.double(), fc.float(), fc.integer({ min: -3, max: 3 }), close), {
    size: 'large',
  });
  const property = fc.property(values, (sample) => {
    expect(sortedOf(sample)).toEqual(
      Float64Array.from(sample.filter((value) => !Number.isNaN(value))).sort(),
    );
  });
  fc.assert(property, { seed: 1 });
});

it('takes every midpoint when there are no more distinct values than bins', () => {
  expect(thresholdsOf([3, 1, Number.NaN, 1, 7, -0, 0], 4)).toEqual([0.5, 2, 5]);
});

it('cuts evenly spread values into equal bins', () => {
  expect(thresholdsOf(range(100), 4)).toEqual([24.5, 49.5, 74.5]);
});

it("follows Spark's walk when some values are frequent", () => {
  // Running counts 1, 2, 14, 15, 16, 17, 18 against targets 6 and then 12.
  expect(thresholdsOf(repeated([1, 1, 12, 1, 1, 1, 1]), 3)).toEqual([1.5, 2.5]);
  // Running counts 1, 2, 3, 4, 20 against the target 10: 4 is nearer than 20.
  expect(thresholdsOf(repeated([1, 1, 1, 1, 16]), 2)).toEqual([3.5]);
});

it.each([
  ['lowest', 0],
  ['middle', 450.5],
  ['highest', 1000],
])('spreads the bins evenly beside a %s value that nearly all rows have', (_, common) => {
  const others = range(900).map((value) => value + 1);
  const thresholds = thresholdsOf([...others, ...new Array(30_000).fill(common)], 255);
  const binOf = (value) => thresholds.filter((threshold) => threshold < value).length;
  const sizes = range(thresholds.length + 1).map(
    (bin) => others.filter((value) => binOf(value) === bin).length,
  );
  expect(sizes[binOf(common)]).toBe(0);
  // 900 values in the 30 bins that the common one leaves.
  expect(Math.max(...sizes)).toBe(30);
  expect(thresholds.length).toBeLessThan(32);
});

it('equals a walk over every distinct value', () => {
  const counts = fc.array(fc.oneof(fc.constant(1), fc.integer({ min: 1, max: 40 })), {
    minLength: 13,
    maxLength: 200,
    size: 'max',
  });
  const property = fc.property(counts, fc.integer({ min: 2, max: 12 }), (sizes, bins) => {
    const values = repeated(sizes);
    const stride = values.length / bins;
    const expected = [];
    for (let value = 1, before = sizes[0], target = stride; value < sizes.length; before += sizes[value++]) {
      if (Math.abs(before - target) >= Math.abs(before + sizes[value] - target)) continue;
      expected.push(value - 0.5);
      target += stride;
    }
    expect(thresholdsOf(values, bins)).toEqual(expected.slice(0, bins - 1));
  });
  fc.assert(property, { seed: 1 });
});

it('has no threshold for a constant or wholly missing feature', () => {
  expect(thresholdsOf([2, 2, 2], 32)).toEqual([]);
  expect(thresholdsOf([Number.NaN, Number.NaN], 32)).toEqual([]);
});

it('parts neighbouring doubles, and the largest', () => {
  const next = 1 + Number.EPSILON;
  expect(thresholdsOf([next, next + Number.EPSILON], 2)).toEqual([next]);
  expect(thresholdsOf([1.5e308, 1.7e308], 2)).toEqual([1.6e308]);
});

it('leaves no bin empty, and makes no more than were asked for', () => {
  const values = fc.array(fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.nat(3)), {
    minLength: 1,
    size: 'medium',
  });
  const property = fc.property(values, fc.integer({ min: 2, max: 20 }), (sample, bins) => {
    const thresholds = thresholdsOf(sample, bins);
    const used = new Set(sample.map((value) => thresholds.filter((threshold) => threshold < value).length));
    expect(used.size).toBe(thresholds.length + 1);
    expect(used.size).toBeLessThanOrEqual(bins);
  });
  fc.assert(property, { seed: 1 });
});

it('samples max(bins², 10000) distinct rows from the whole table', () => {
  expect([...sampleRows(50, 32, 1)]).toEqual(range(50));
  expect(sampleRows(1e6, 32, 1)).toHaveLength(10_000);
  const sample = sampleRows(1e6, 200, 1);
  expect(new Set(sample).size).toBe(40_000);
  expect(sample.every((row, i) => Math.floor(row / 25) === i)).toBe(true);
});
