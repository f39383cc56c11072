import { describe, expect, it } from 'vitest';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { mix, poisson, streamKey, uniform } from '../../../src/support/random.js';
import { classRule, naiveThresholds, naiveTree, newtonRule, range, sum } from '../trees/naive.js';
import {
  expectClose,
  expectFamilyEqualsAlone,
  fit,
  levels,
  numbers,
  predict,
  SEED,
  syntheticRows,
  table,
} from '../trees/synthetic.js';

function naiveForest(train, params, nodeFeatures) {
  const { numTrees, subsamplingRate: rate } = params;
  const importances = train.features.map(() => 0);
  const trees = range(numTrees).map((tree) => {
    const key = mix(streamKey(SEED, 'forest'), tree);
    const draws = range(train.rows).map((row) => uniform(mix(key, 0), row));
    const weights = draws.map((draw) =>
      (params.bootstrap ?? numTrees > 1) ? poisson(draw, rate) : Number(draw >= 1 - rate),
    );
    const weight = (row) => weights[row];
    const gains = train.features.map(() => 0);
    const leafOf = naiveTree(train, range(train.rows).filter(weight), mix(key, 1), {
      rule: train.classes
        ? classRule(train, weight, params.impurity === 'entropy')
        : newtonRule((row) => weights[row] * train.target[row], weight),
      thresholds: naiveThresholds(train, params.maxBins),
      maxDepth: params.maxDepth,
      minRows: params.minInstancesPerNode,
      minGain: params.minInfoGain,
      weight,
      nodeFeatures,
      gains,
    });
    for (const [j, gain] of gains.entries()) importances[j] += gain / sum(gains, Number) / numTrees;
    return leafOf;
  });
  const mean = (row) => trees[0](row).map((_, k) => sum(trees, (leafOf) => leafOf(row)[k]) / numTrees);
  return { predictions: range(train.rows).flatMap(mean), importances };
}

describe('equals its naive twin', () => {
  it.each([
    ['variance', {}, {}, 2],
    ['missing values', { missing: 0.15 }, {}, 2],
    ['gini', { classes: 2, missing: 0.1 }, {}, 3],
    ['entropy', { classes: 2 }, { impurity: 'entropy', minInfoGain: 0.05 }, 3],
    ['four classes', { classes: 4, missing: 0.1 }, {}, 3],
    ['four classes and entropy', { classes: 4 }, { impurity: 'entropy', featureSubsetStrategy: 'all' }, 6],
    ['one tree', {}, { numTrees: 1, minInfoGain: 0.1 }, 6],
    ['one tree with a bootstrap', {}, { numTrees: 1, bootstrap: true, featureSubsetStrategy: 5 }, 5],
    ['a smaller bootstrap', {}, { subsamplingRate: 0.6, featureSubsetStrategy: '1' }, 1],
    ['rows without replacement', {}, { subsamplingRate: 0.6, bootstrap: false }, 2],
  ])('with %s', (_, data, own, nodeFeatures) => {
    const train = syntheticRows({ rows: 603, levelCounts: [4, 9], ...data });
    const params = { numTrees: 5, maxDepth: 4, minInstancesPerNode: 12, ...own };
    const model = fit(randomForest, train, params);
    const naive = naiveForest(train, randomForest.params.parse(params), nodeFeatures);
    expectClose(predict(model, train), naive.predictions);
    expectClose(model.importances, naive.importances);
  });
});

it.each([0, 2, 3])('a family of %i classes equals its members trained alone', (classes) => {
  const data = { levelCounts: [7], missing: 0.1, classes };
  const sets = [
    [9, 3],
    [2, 11],
    [9, 6],
    [0, 2],
    [5, 6],
    [2, 4],
  ].map(([maxDepth, numTrees]) => ({ maxDepth, numTrees }));
  expectFamilyEqualsAlone(randomForest, syntheticRows(data), syntheticRows({ ...data, key: 2 }), sets);
});

it('keeps a lone tree, and other settings, out of the family', () => {
  const sets = [{ numTrees: 2 }, { numTrees: 1 }, { maxBins: 16 }, { seed: 1 }];
  expect(new Set(sets.map((set) => randomForest.familyKey(randomForest.params.parse(set)))).size).toBe(4);
});

it('orders levels by their share of class 1, where a count would miss the best split', () => {
  // Shares 0.9, 0.2 and 0.9, but 9, 20 and 90 rows of class 1.
  const groups = [
    [0, 9, 1],
    [1, 20, 80],
    [2, 90, 10],
  ];
  const rows = groups.flatMap(([level, ones, zeros]) =>
    range(ones + zeros).map((i) => [level, Number(i < ones)]),
  );
  const train = table(
    [
      levels(
        rows.map(([level]) => level),
        3,
      ),
    ],
    rows.map(([, label]) => label),
    2,
  );
  expect(fit(randomForest, train, { numTrees: 1, maxDepth: 1 }).trees[0].leftLevels).toEqual([[1]]);
});

it('separates many levels that are pure in different classes', () => {
  const codes = range(300).map((row) => row % 30);
  const train = table(
    [levels(codes, 30)],
    codes.map((code) => code % 3),
    3,
  );
  const shares = predict(fit(randomForest, train, { numTrees: 1, maxDepth: 2 }), train);
  expect(codes.every((code, row) => shares[3 * row + (code % 3)] === 1)).toBe(true);
});

it('draws more features when those drawn cannot split a node', () => {
  const bits = [0, 1, 2].map((bit) => numbers(range(8).map((row) => (row >> bit) & 1)));
  const train = table(bits, range(8));
  expectClose(
    predict(fit(randomForest, train, { bootstrap: false, featureSubsetStrategy: 1 }), train),
    range(8),
  );
});

it('gives no share to a class that the rows lack', () => {
  const train = table([numbers([1, 2, 3, 4])], [0, 0, 2, 2], 3);
  expect([...predict(fit(randomForest, train, { numTrees: 1 }), table([numbers([0, 9])]))]).toEqual([
    1, 0, 0, 0, 0, 1,
  ]);
});

it('draws from the seed, which a parameter can replace', () => {
  const train = syntheticRows();
  const seeded = fit(randomForest, train, {}, { seed: 99 });
  expect(fit(randomForest, train, {})).not.toEqual(seeded);
  expect(fit(randomForest, train, { seed: 99 })).toEqual(seeded);
});
