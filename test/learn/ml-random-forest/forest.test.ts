import { describe, expect, it } from 'vitest';
import { denseRows, fitStandIns } from '../../../src/learn/ml-random-forest/columns.js';
import { mlRandomForest as learner } from '../../../src/learn/ml-random-forest/index.js';
import { trainPackageForest } from '../../../src/learn/ml-random-forest/package.js';
import { predictor } from '../../../src/learn/predict.js';
import { checkEnsemble } from '../../../src/model/check-trees.js';
import { UNSEEN } from '../../../src/model/matrix.js';
import {
  contextOf,
  expectClose,
  expectFamilyEqualsAlone,
  fit,
  gridOf,
  numeric,
  problem,
  sum,
} from '../linear/synthetic.js';

describe.each([0, 2, 3])('with %i classes', (classes) => {
  const train = problem({ rows: 80, classes });
  const params = learner.params.parse({ numTrees: 5, maxDepth: 4, featureSubsetStrategy: 0.8 });

  it('predicts what the package does, on its split values, gaps and unseen levels too', () => {
    const standIns = fitStandIns(train);
    const forest = trainPackageForest(train, standIns, params, 1);
    const splits = (node, tree) =>
      node.left
        ? [
            [forest.indexes[tree][node.splitColumn], node.splitValue],
            ...splits(node.left, tree),
            ...splits(node.right, tree),
          ]
        : [];
    const cuts = forest.estimators.flatMap(({ root }, tree) => splits(root, tree));
    const rows = problem({ rows: 600, classes, seed: 2 });
    rows.features = rows.features.map((feature, index) => {
      if (feature.kind === 'categorical')
        return { ...feature, codes: feature.codes.map((code, row) => (row % 5 ? code : UNSEEN)) };
      const own = cuts.filter(([column]) => column === index).map(([, value]) => value);
      return numeric(
        [...feature.values].map((value, row) => (row % 2 ? own[(row >> 1) % own.length] : value)),
      );
    });

    const dense = denseRows(rows, standIns);
    const votes = forest.predictionValues(dense).to2DArray();
    const shares = (row) =>
      Array.from({ length: classes }, (_, k) => row.filter((vote) => vote === k).length / 5);
    const expected = classes
      ? votes.flatMap((row) => shares(row).slice(classes === 2 ? 1 : 0))
      : forest.predict(dense);
    expect(cuts.length).toBeGreaterThan(20);
    expectClose(predictor(fit(learner, train, { ...params, voting: 'hard' }))(rows), expected, 1e-12);
    if (classes === 0) return;
    const leafShare = (row, k) =>
      sum(
        forest.estimators.map(
          ({ root }, tree) => root.classify(forest.indexes[tree].map((i) => row[i])).getRow(0)[k] ?? 0,
        ),
      ) / 5;
    const soft = dense.flatMap((row) => (classes === 2 ? [1] : [0, 1, 2]).map((k) => leafShare(row, k)));
    expectClose(predictor(fit(learner, train, params))(rows), soft, 1e-12);
  });

  it('makes a model that survives storage, from the seed alone', () => {
    const model = fit(learner, train, params);
    const labels = train.features.map(({ levels }, i) => ({
      name: `f${i}`,
      levels: levels && Array(levels).fill(''),
    }));
    expect(checkEnsemble(JSON.parse(JSON.stringify(model)), labels, model.base.length)).toEqual(
      fit(learner, train, params),
    );
    expect(fit(learner, train, params, contextOf(2))).not.toEqual(model);
    expect(sum(model.importances)).toBeCloseTo(1, 12);
  });

  it('scores a family as it scores each member alone', () => {
    expectFamilyEqualsAlone(
      learner,
      train,
      problem({ classes, seed: 2 }),
      gridOf({ numTrees: [2, 4, 1], maxDepth: [3] }),
    );
  });

  it('trains on a single row', () => {
    const single = problem({ rows: 1, classes });
    const [y] = single.target;
    expect(predictor(fit(learner, single, params))(single)[classes > 2 ? y : 0]).toBeCloseTo(
      classes > 2 ? 1 : y,
      12,
    );
  });
});

it.each([[[0, 10]], [[0, 10, 30]]])('learns the perfect steps %j, and credits their feature', (steps) => {
  const x = Array.from({ length: 60 }, (_, row) => row % steps.length);
  const target = Float64Array.from(x, (value) => steps[value]);
  const train = { rows: 60, classes: 0, target, features: [problem({ rows: 60 }).features[0], numeric(x)] };
  const model = fit(learner, train, { numTrees: 4 });
  expectClose(predictor(model)(train), target, 1e-9);
  expectClose(model.importances, [0, 1], 1e-9);
});

it('gives a tree one feature when the strategy comes to one', () => {
  const { trees } = fit(learner, problem({ rows: 50 }), { numTrees: 4, featureSubsetStrategy: 0.1 });
  expect(trees.map((tree) => new Set(tree.feature).size)).toEqual([1, 1, 1, 1]);
});

it('points to random-forest past its row limit', () => {
  const refusal = (rows) =>
    learner.refuse(learner.params.parse({}), { rows, numeric: 2, levels: [], classes: 0 });
  expect(refusal(5000)).toBeUndefined();
  expect(refusal(5001)).toMatch(/at most 5,000 training rows.*Use random-forest/);
});
