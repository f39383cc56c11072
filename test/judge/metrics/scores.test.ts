import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  allScores,
  classCurves,
  confusionMatrix,
  higherIsBetter,
  score,
} from '../../../src/judge/metrics/index.js';
import { descendingOrder } from '../../../src/judge/metrics/order.js';
import { uniform } from '../../../src/support/random.js';

const scored = (target, predictions, classes, threshold?) => ({
  target: Float64Array.from(target),
  predictions: Float64Array.from(predictions),
  classes,
  threshold,
});
const sum = (values) => values.reduce((total, value) => total + value, 0);

function naiveAuc(rows) {
  const pairs = rows
    .filter(([label]) => label === 1)
    .flatMap(([, p]) =>
      rows.filter(([label]) => label === 0).map(([, q]) => (p > q ? 1 : p === q ? 0.5 : 0)),
    );
  return sum(pairs) / pairs.length;
}

function naivePrAuc(rows) {
  const positives = sum(rows.map(([label]) => label));
  const cuts = [...new Set<number>(rows.map(([, p]) => p))].sort((a, b) => b - a);
  const points = cuts.map((cut) => {
    const above = rows.filter(([, p]) => p >= cut);
    const hits = sum(above.map(([label]) => label));
    return [hits / positives, hits / above.length];
  });
  points.unshift([0, points[0][1]]);
  return sum(points.slice(1).map(([x, y], i) => ((x - points[i][0]) * (y + points[i][1])) / 2));
}

describe('descendingOrder', () => {
  const byComparator = (values) =>
    [...values.keys()].sort((a, b) => Math.sign(values[b] - values[a]) || a - b);

  it('agrees with a comparator on any doubles', () => {
    const doubles = fc.float64Array({ noNaN: true, maxLength: 300, size: 'max' });
    fc.assert(
      fc.property(doubles, (values) => {
        expect([...descendingOrder(values)]).toEqual(byComparator(values));
      }),
      { seed: 1 },
    );
  });

  it('orders long runs that differ only in their last bits', () => {
    const values = Float64Array.from({ length: 3000 }, (_, i) => (i % 3) - 1.1 + uniform(1, i % 700) * 1e-9);
    expect([...descendingOrder(values)]).toEqual(byComparator(values));
  });
});

describe('two classes', () => {
  it('matches naive areas, with ties', () => {
    const probability = fc.oneof(
      fc.constantFrom(0, 0.25, 0.5, 1),
      fc.double({ min: 0, max: 1, noNaN: true }),
    );
    const table = fc.array(fc.tuple(fc.nat(1), probability), { minLength: 2, maxLength: 150, size: 'max' });
    fc.assert(
      fc.property(table, (rows) => {
        const labels = rows.map(([label]) => label);
        fc.pre(new Set(labels).size === 2);
        const ps = rows.map(([, p]) => p);
        const all = allScores(scored(labels, ps, 2));
        expect(all.auc).toBeCloseTo(naiveAuc(rows), 12);
        expect(all.prAuc).toBeCloseTo(naivePrAuc(rows), 12);
        expect(all.hardLabelAuc).toBeCloseTo(naiveAuc(rows.map(([label, p]) => [label, +(p > 0.5)])), 12);
        for (const metric of ['auc', 'prAuc', 'f1', 'accuracy', 'logLoss'] as const) {
          expect(score(metric, scored(labels, ps, 2))).toBe(all[metric]);
        }
      }),
      { seed: 2 },
    );
  });

  it('counts a probability on the threshold as negative', () => {
    const rows = scored([1, 1, 1, 0, 0], [0.9, 0.3, 0.2, 0.4, 0.1], 2, 0.3);
    expect(confusionMatrix(rows)).toEqual([
      [1, 1],
      [2, 1],
    ]);
    expect(allScores(rows)).toMatchObject({ accuracy: 0.4, precision: 0.5, recall: 1 / 3, f1: 0.4 });
    expect(score('logLoss', rows)).toBeCloseTo(-Math.log(0.9 * 0.3 * 0.2 * 0.6 * 0.9) / 5, 14);
  });

  it('gives null for what one class leaves undefined, and a finite loss for a sure mistake', () => {
    const all = allScores(scored([0, 0], [0.2, 1], 2));
    expect(all).toMatchObject({ auc: null, prAuc: null, hardLabelAuc: null, recall: null, f1: null });
    expect(all.logLoss).toBeCloseTo(-Math.log(0.8 * 1e-15) / 2, 12);
    expect(allScores(scored([0, 1], [0.1, 0.2], 2))).toMatchObject({ precision: null, f1: 0 });
  });
});

it('weights several classes by their true shares', () => {
  const likeliest = [0, 0, 1, 1, 1, 0];
  const shares = likeliest.flatMap((k) => [0, 1, 2, 3].map((i) => (i === k ? 0.7 : 0.1)));
  const rows = scored([0, 0, 0, 1, 1, 2], shares, 4);
  const all = allScores(rows);
  expect(all.weightedPrecision).toBeCloseTo((3 * (2 / 3) + 2 * (2 / 3)) / 6, 14);
  expect(all.weightedRecall).toBe(4 / 6);
  expect(all.f1).toBeCloseTo((3 * (2 / 3) + 2 * 0.8) / 6, 14);
  expect(all.logLoss).toBeCloseTo(-(4 * Math.log(0.7) + 2 * Math.log(0.1)) / 6, 14);
  expect(score('auc', rows)).toBeNull();
  expect(classCurves(rows, 3)).toBeUndefined();
  expect(classCurves(rows, 1)?.roc.flat()).toEqual([0, 0, 0.25, 1, 1, 1]);
});

describe('regression', () => {
  it("follows Spark's definitions", () => {
    const expected = { rmse: Math.sqrt(6 / 4), mae: 1, r2: 1 - 6 / 14, explainedVariance: 2 / 4 };
    expect(allScores(scored([1, 2, 3, 6], [2, 3, 3, 4], 0))).toEqual(expected);
  });

  it('has no R² for a constant label, and no score without rows', () => {
    expect(score('r2', scored(Array(1000).fill(0.3), Array(1000).fill(0.31), 0))).toBeNull();
    expect(new Set(Object.values(allScores(scored([], [], 0))))).toEqual(new Set([null]));
    expect(new Set(Object.values(allScores(scored([], [], 2))))).toEqual(new Set([null]));
  });
});

it('knows which way each metric improves', () => {
  const metrics = ['rmse', 'mae', 'r2', 'auc', 'prAuc', 'f1', 'accuracy', 'logLoss'] as const;
  expect(metrics.filter((metric) => !higherIsBetter(metric))).toEqual(['rmse', 'mae', 'logLoss']);
});

it('thins curves without losing their area, even across a large tie', () => {
  const ps = Array.from({ length: 20_000 }, (_, i) => (i % 2 ? 0.5 : uniform(3, i)));
  const labels = ps.map((p, i) => +(uniform(4, i) < p));
  const { roc, pr, calibration } = classCurves(scored(labels, ps, 2), 1);
  const area = (points) =>
    sum(points.slice(1).map(([x, y], i) => ((x - points[i][0]) * (y + points[i][1])) / 2));
  expect(Math.max(roc.length, pr.length)).toBeLessThanOrEqual(200);
  expect([...roc[0], ...roc.at(-1)]).toEqual([0, 0, 1, 1]);
  expect(area(roc)).toBeCloseTo(score('auc', scored(labels, ps, 2)), 3);
  expect(area(pr)).toBeCloseTo(score('prAuc', scored(labels, ps, 2)), 3);
  expect(sum(calibration.map((bin) => bin.rows))).toBe(20_000);
  for (const bin of calibration) expect(bin.observed).toBeCloseTo(bin.predicted, 1);
});
