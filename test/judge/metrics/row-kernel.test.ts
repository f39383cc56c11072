// Each function of the kernel beside its plain twin, at sizes on both sides of a batch and of a vector.
import { describe, expect, it } from 'vitest';
import { predictionDetails } from '../../../src/judge/holdout/diagnostics.js';
import { mix, uniform } from '../../../src/support/random.js';
import {
  countInSteps,
  countUp,
  dealUnits,
  distances,
  meanDistances,
  meanOf,
  resampler,
  spreadPlaces,
  sumByBlock,
} from '../../../src/support/row-kernel.js';

const draws = (key, length) => Float64Array.from({ length }, (_, row) => 20 * uniform(key, row) - 5);
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

describe.each([1, 2, 3, 5, 1000, 4096, 4097, 10_001])('with %i rows', (rows) => {
  it('averages distances', () => {
    const [a, b] = [draws(1, rows), Float32Array.from(draws(2, rows))];
    for (const other of [b, 0.1]) {
      const signed = a.map((value, row) => value - (typeof other === 'number' ? other : other[row]));
      expect(meanDistances(a, other)).toEqual({
        signed: mean(signed),
        absolute: mean(signed.map(Math.abs)),
        squared: mean(signed.map((distance) => distance * distance)),
      });
    }
    expect(meanOf(new Float64Array(rows).fill(0.1))).toBe(0.1);
  });

  it("gives each row's distance", () => {
    const [a, b] = [Float32Array.from(draws(1, rows)), draws(2, rows)];
    const signed = b.map((value, row) => a[row] - value);
    expect(distances(a, b, 'signed')).toEqual(signed);
    expect(distances(a, b, 'absolute')).toEqual(signed.map(Math.abs));
    expect(distances(a, b, 'squared')).toEqual(signed.map((distance) => distance * distance));
  });

  it('sums by block', () => {
    const values = draws(1, rows);
    const blockOf = Int32Array.from(values, (_, row) => mix(2, row) % 7);
    const twin = new Float64Array(14);
    blockOf.forEach((block, row) => {
      twin[2 * block]++;
      twin[2 * block + 1] += values[row];
    });
    const sums = new Float64Array(14);
    sumByBlock(values, blockOf, sums);
    expect(sums).toEqual(twin);
  });

  it('counts in steps, with the tails and without the missing', () => {
    const odd = [Number.NaN, 1e300, -1e300, -2, 4];
    const values = draws(1, rows).map((value, row) => odd[row % 50] ?? value);
    const edges = [Number.NEGATIVE_INFINITY, -2, 0, 2, 4, Number.POSITIVE_INFINITY];
    const twin = edges
      .slice(1)
      .map((end, bin) => values.filter((value) => value >= edges[bin] && value < end).length);
    expect(countInSteps(values, 2, -1, 3)).toEqual(twin);
  });

  it('counts up', () => {
    const numbers = new Int32Array(rows);
    countUp(numbers, 17);
    expect(numbers).toEqual(numbers.map((_, place) => 17 + place));
  });

  it('takes one place from each stretch', () => {
    for (const among of [rows, 3 * rows + 1, 2 ** 31 - 1]) {
      const startOf = (stretch) => Math.floor((stretch * among) / rows);
      const twin = Int32Array.from(
        { length: rows },
        (_, i) => startOf(i) + (mix(rows, i) % (startOf(i + 1) - startOf(i))),
      );
      expect(spreadPlaces(rows, among)).toEqual(twin);
    }
  });

  it('deals units into blocks', () => {
    const units = Int32Array.from({ length: rows }, (_, row) => mix(3, row));
    expect(dealUnits(units, 2 ** 32 - 9, 1000)).toEqual(
      units.map((unit) => uniform(2 ** 32 - 9, unit) * 1000),
    );
  });

  it.each([1, 2, 7])('resamples blocks of %i sums', (width) => {
    const blockSums = draws(4, rows * width);
    const resample = resampler(blockSums, width);
    for (const key of [5, 2 ** 32 - 1]) {
      const twin = new Float64Array(width);
      for (let draw = 0; draw < rows; draw++) {
        const block = Math.floor(uniform(key, draw) * rows);
        for (let i = 0; i < width; i++) twin[i] += blockSums[block * width + i];
      }
      expect(resample(key)).toEqual(twin);
    }
  });
});

describe("the line through a regression's predictions", () => {
  const lineOf = (predictions, target) =>
    predictionDetails({
      predictions: Float64Array.from(predictions),
      target: Float64Array.from(target),
      classes: 0,
    }).regression.line;

  it.each([0, 1e6])('is the least-squares line, %d from zero', (far) => {
    // Deviations of (-1.5, -0.5, 0.5, 1.5) and (-3, 0, -1, 4): their products add to 10, and the first's squares to 5.
    const { slope, intercept } = lineOf(
      [0, 1, 2, 3].map((value) => value + far),
      [1, 4, 3, 8].map((value) => value + far),
    );
    expect(slope).toBeCloseTo(2, 12);
    expect(intercept).toBeCloseTo(1 - far, 5);
  });

  it('is absent for constant predictions', () => {
    expect(lineOf([0.1, 0.1, 0.1], [1, 2, 4])).toBeNull();
  });
});
