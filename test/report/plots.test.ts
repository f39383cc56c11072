import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { thin } from '../../src/report/allowance.js';
import { clip } from '../../src/report/format.js';
import { numberAxis } from '../../src/report/plots/axes.js';
import { fitLabel, textWidth } from '../../src/report/plots/labels.js';
import { barRange, bulkRange, scoreRange } from '../../src/report/plots/ranges.js';

const upTo = (count: number) => Array.from({ length: count }, (_, at) => at + 1);

describe('ranges', () => {
  it('keep ordinary values and drop wild ones', () => {
    expect(bulkRange(upTo(100))).toEqual([1, 100]);
    expect(bulkRange([-999, ...upTo(100), 99_999, 99_999])).toEqual([1, 100]);
  });

  it('keep the few values that differ in a column of zeros', () => {
    expect(bulkRange([...new Array(950).fill(0), ...upTo(50), 1e6])).toEqual([0, 50]);
  });

  it('keep a score that is merely worse', () => {
    expect(scoreRange([1.2, 1.2001, 1.2002, 1.5], 1.2)).toEqual([1.2, 1.5]);
    expect(scoreRange([1.2, 4e7], 1.2)).toEqual([1.2, 1.2]);
    expect(scoreRange([0.62, 0.6, 0.55, -300], 0.62)).toEqual([0.55, 0.62]);
  });

  it('leave room for a bar that is cut', () => {
    expect(barRange([1e12, 4, -2, 1])).toEqual([-2, 5]);
    expect(barRange([3, 2, 0.1, 0.05, 0.02, 0.01, 0.01])).toEqual([0, 0.125]);
    expect(barRange([3, 1, 0.2, 0.05, 0.02, 0.01, 0.01])).toEqual([0, 3]);
    expect(barRange([4, -2, 1])).toEqual([-2, 4]);
  });
});

describe('labels', () => {
  it.each([
    [0.98412, 0.98419, '0.98412'],
    [2015, 2019, '2015'],
    [0, 250_000, '0'],
    [1_500_000_000, 1_500_000_900, '1500000000'],
  ])('start an axis from %d to %d at %s', (low, high, first) => {
    expect(numberAxis('x', [low, high]).labels[0]).toBe(first);
  });

  it('give every axis at least two ticks that read differently', () => {
    const number = fc.float({ noNaN: true, noDefaultInfinity: true });
    const property = fc.property(number, number, (a, b) => {
      const { labels } = numberAxis('x', [Math.min(a, b), Math.max(a, b)]);
      expect(labels.length).toBeGreaterThan(1);
      expect(new Set(labels).size).toBe(labels.length);
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  it('keep both ends of a long name', () => {
    expect(fitLabel('pickup_location_identifier=132', 100)).toMatch(/^pick.*….*=132$/);
  });

  it('fit any text, and never split a character', () => {
    const text = fc.string({ unit: 'grapheme', maxLength: 80, size: 'max' });
    const property = fc.property(text, fc.integer({ min: 20, max: 200 }), (label, room) => {
      expect(textWidth(fitLabel(label, room))).toBeLessThanOrEqual(room);
      expect(fitLabel(label, room) + clip(label, room)).not.toMatch(/\p{Surrogate}/u);
    });
    fc.assert(property, { seed: 5 });
  });
});

it('thins a list evenly, keeping its ends', () => {
  expect(thin(upTo(9), 3)).toEqual([1, 5, 9]);
  expect(thin(upTo(2), 3)).toEqual([1, 2]);
});
