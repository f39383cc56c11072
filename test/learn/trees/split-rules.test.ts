import { describe, expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { mix } from '../../../src/support/random.js';
import { naiveThresholds, range, sum } from './naive.js';
import {
  expectClose,
  expectFamilyEqualsAlone,
  fit,
  levels,
  numbers,
  predict,
  syntheticRows,
  table,
} from './synthetic.js';

const errorOf = (model, rows) =>
  sum([...predict(model, rows).entries()], ([row, value]) => (value - rows.target[row]) ** 2);

describe('random thresholds', () => {
  const steps = range(200).map((row) => row % 10);

  it.each([
    ['a number', numbers(steps), 0],
    ['a category', levels(steps, 10), 0],
    ['a number, for classes', numbers(steps), 2],
  ])('are spread evenly over %s', (_, feature, classes) => {
    const train = table([feature], classes ? steps.map((step) => Number(step > 4)) : steps, classes);
    const params = { numTrees: 900, maxDepth: 1, bootstrap: false, randomThresholds: true };
    const counts = new Array(9).fill(0);
    for (const { covers } of fit(randomForest, train, params).trees) counts[covers[0] / 20 - 1]++;
    // Four standard deviations.
    expectClose(
      counts,
      counts.map(() => 100),
      38,
    );
  });

  it("lie within the node's values, so that a deep tree parts every row", () => {
    const train = syntheticRows({ rows: 200, numeric: 1 });
    const model = fit(randomForest, train, {
      numTrees: 1,
      maxDepth: 30,
      maxBins: 255,
      randomThresholds: true,
    });
    expectClose(predict(model, train), train.target);
  });

  it('keep a family equal to its members', () => {
    const sets = [2, 7].map((maxDepth) => ({ maxDepth, numTrees: 3, randomThresholds: true }));
    const data = { levelCounts: [7], missing: 0.1, classes: 3 };
    expectFamilyEqualsAlone(randomForest, syntheticRows(data), syntheticRows({ ...data, key: 2 }), sets);
  });
});

describe.each([false, true])('categorySmoothing, with symmetric %s', (symmetric) => {
  it('keeps a column of noise from spoiling the model', () => {
    const [train, test] = [1, 2].map((key) => syntheticRows({ rows: 2000, levelCounts: [20], key }));
    const noisy = (rows, key) => ({
      ...rows,
      features: [
        ...rows.features,
        levels(
          range(2000).map((row) => mix(key, row) % 250),
          250,
        ),
      ],
    });
    const params = { numIterations: 100, maxBins: 255, symmetric };
    const clean = errorOf(fit(gradientBoosting, train, params), test);
    const errorWith = (categorySmoothing) =>
      errorOf(fit(gradientBoosting, noisy(train, 1), { ...params, categorySmoothing }), noisy(test, 2));
    expect(errorWith(0)).toBeGreaterThan(1.15 * clean);
    expect(errorWith(5)).toBeLessThan(1.05 * clean);
  });

  it('treats rare, absent and unseen levels as one', () => {
    const codes = [...new Array(30).fill(0), ...new Array(20).fill(1), 2, 2, 3, 3];
    const train = table(
      [levels(codes, 5)],
      codes.map((code) => [0, 1, 20, 10][code]),
    );
    const params = { numIterations: 1, learningRate: 1, regParam: 0, categorySmoothing: 3, symmetric };
    expectClose(
      predict(fit(gradientBoosting, train, params), table([levels([2, 3, 4, -1], 5)])),
      [15, 15, 15, 15],
    );
  });
});

describe('symmetric trees', () => {
  /** Tries every threshold on every group of rows, level after level. */
  function naiveSymmetric(train, { maxDepth, maxBins, regParam, minInstancesPerNode }) {
    const mean = sum([...train.target], Number) / train.rows;
    const total = (rows) => sum(rows, (row) => train.target[row] - mean);
    const quality = (rows) => total(rows) ** 2 / (rows.length + regParam);
    const tests = naiveThresholds(train, maxBins).flatMap((thresholds, j) =>
      [false, true].flatMap((side) =>
        [...thresholds, Infinity].map((limit) => (row) => {
          const value = train.features[j].values[row];
          return Number.isNaN(value) ? side : value <= limit;
        }),
      ),
    );
    const split = (rows, test) => {
      const sides = [rows.filter(test), rows.filter((row) => !test(row))];
      const pays =
        sides.every((side) => side.length >= minInstancesPerNode) && sum(sides, quality) > quality(rows);
      return pays ? sides : [rows];
    };
    let groups = [range(train.rows)];
    for (let depth = 0; depth < maxDepth; depth++) {
      const levelsOfTests = tests.map((test) => groups.flatMap((rows) => split(rows, test)));
      groups = levelsOfTests.reduce((best, own) => (sum(own, quality) > sum(best, quality) ? own : best));
    }
    const predictions = [];
    for (const rows of groups)
      for (const row of rows) predictions[row] = mean + total(rows) / (rows.length + regParam);
    return predictions;
  }

  it.each([0, 0.1])('equal their naive twin, with %f missing', (missing) => {
    const train = syntheticRows({ missing });
    const params = {
      numIterations: 1,
      learningRate: 1,
      maxDepth: 5,
      maxBins: 20,
      regParam: 2,
      minInstancesPerNode: 15,
      symmetric: true,
    };
    expectClose(predict(fit(gradientBoosting, train, params), train), naiveSymmetric(train, params));
  });

  it('have one split for each level, with every other rule on', () => {
    const train = syntheticRows({ levelCounts: [12], missing: 0.1, classes: 3 });
    const rules = { randomThresholds: true, categorySmoothing: 3, featureSubsetStrategy: 3 };
    for (const tree of fit(gradientBoosting, train, { maxDepth: 4, symmetric: true, ...rules }).trees) {
      const splits = tree.feature.map((feature, i) =>
        String([
          feature,
          feature === 4 ? tree.leftLevels[tree.threshold[i]] : tree.threshold[i],
          tree.missingLeft[i],
        ]),
      );
      expect(new Set(splits).size).toBeLessThanOrEqual(4);
      expect(splits.length).toBeGreaterThan(3);
    }
  });
});
