// Each function of the kernel beside its plain twin, at sizes on both sides of a batch and of a vector.
import { describe, expect, it } from 'vitest';
import { mix, uniform } from '../../src/support/random.js';
import { dealUnits, meanDistances, meanOf, resampler, spreadPlaces } from '../../src/support/row-kernel.js';
import { predictionDetails } from '../../src/training/diagnostics.js';

const draws = (key, length) => Float64Array.from({ length }, (_, row) => 20 * uniform(key, row) - 5);
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

describe.each([1, 2, 3, 5, 1000, 4096, 4097, 10_001])('with %i rows', (rows) => {
  it('averages distances', () => {
    const [a, b] = [draws(1, rows), Float32Array.from(draws(2, rows))];
    for (const other of [b, 0.1]) {
      const distances = a.map((value, row) => value - (typeof other === 'number' ? other : other[row]));
      expect(meanDistances(a, other)).toEqual({
        signed: mean(distances),
        absolute: mean(distances.map(Math.abs)),
        squared: mean(distances.map((distance) => distance * distance)),
      });
    }
    expect(meanOf(new Float64Array(rows).fill(0.1))).toBe(0.1);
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
