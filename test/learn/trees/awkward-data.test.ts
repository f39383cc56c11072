import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { gradientBoosting } from '../../../src/learn/gradient-boosting/index.js';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { checkEnsemble } from '../../../src/model/check-trees.js';
import { range } from './naive.js';
import { expectClose, fit, labelsOf, levels, numbers, predict, syntheticRows, table } from './synthetic.js';

// Each is set to grow one exact decision tree.
describe.each([
  ['random-forest', randomForest, { numTrees: 1 }],
  ['newton', gradientBoosting, { numIterations: 1, learningRate: 1, regParam: 0, minChildWeight: 0 }],
  ['spark', gradientBoosting, { method: 'spark', numIterations: 1 }],
])('%s', (_, learner, oneTree) => {
  const grow = (train, params = {}, context = {}) => fit(learner, train, { ...oneTree, ...params }, context);

  it('makes one leaf of a constant target, a constant feature, a missing feature or a single row', () => {
    for (const train of [
      table([numbers(range(50))], new Array(50).fill(0.3)),
      table(
        [numbers([4, 4, 4]), numbers([Number.NaN, Number.NaN, Number.NaN]), levels([0, 0, 0], 1)],
        [0.1, 0.3, 0.5],
      ),
      table([numbers([1])], [0.3]),
    ]) {
      const model = grow(train);
      expect(model.trees[0].feature).toEqual([]);
      expect(model.importances).toEqual(train.features.map(() => 0));
      expectClose(predict(model, train), new Array(train.rows).fill(0.3), 1e-15);
    }
  });

  it('does not split a pure node, however large', () => {
    const rows = range(9001);
    const train = table(
      [numbers(rows.map((row) => row % 20))],
      rows.map((row) => (row % 20 < 7 ? 0.1 : 1e3 / 3)),
    );
    expect(grow(train).trees[0].threshold).toEqual([6.5]);
  });

  it.each([
    ['low values', [0, 0, 1, 1, 0]],
    ['high values', [0, 0, 1, 1, 1]],
    ['no others', [0, 0, 0, 0, 1]],
  ])('learns that missing values go with %s', (_, target) => {
    const train = table([numbers([1, 2, 3, 4, Number.NaN])], target);
    expectClose(predict(grow(train, { maxDepth: 1 }), train), target);
  });

  it('sends a missing value or level that training never saw with most rows', () => {
    for (const target of [
      [5, 5, 5, 9],
      [9, 9, 9, 5],
    ]) {
      expectClose(predict(grow(table([numbers([1, 1, 1, 2])], target)), table([numbers([Number.NaN])])), [
        target[0],
      ]);
      expectClose(predict(grow(table([levels([0, 0, 0, 1], 2)], target)), table([levels([-1], 2)])), [
        target[0],
      ]);
    }
  });

  it('parts 255 scattered levels in one split', () => {
    const codes = range(510).map((row) => row % 255);
    const train = table(
      [levels(codes, 255)],
      codes.map((code) => Number(code % 3 === 0)),
    );
    expectClose(predict(grow(train, { maxBins: 255, maxDepth: 1 }), train), train.target);
  });

  it('caps maxBins with a warning, and keeps a bin for missing values', () => {
    const values = [...range(255), Number.NaN];
    const train = table([numbers(values)], range(256));
    const warnings = [];
    const model = grow(train, { maxBins: 1000, maxDepth: 10 }, { warn: (code) => warnings.push(code) });
    expect(warnings).toEqual(['max-bins-capped']);
    expect(learner.maxLevels({ maxBins: 1000 })).toBe(255);
    expectClose(predict(model, train), train.target);
  });

  it.each([1e-300, 1e-12, 1e12, 1e300])('grows the same tree for a target times %s', (factor) => {
    const train = syntheticRows();
    const scaled = grow({ ...train, target: train.target.map((value) => value * factor) });
    expectClose(
      predict(scaled, train).map((value) => value / factor),
      predict(grow(train), train),
    );
  });

  it('grows the same tree for a target far from zero', () => {
    const train = syntheticRows();
    const shifted = grow({ ...train, target: train.target.map((value) => value + 1e9) }, { maxDepth: 3 });
    expectClose(
      predict(shifted, train).map((value) => value - 1e9),
      predict(grow(train, { maxDepth: 3 }), train),
      1e-6,
    );
  });

  it('still sees steps of 1 beside an outlier of 1e13', () => {
    const rows = range(20_000);
    const feature = rows.map((row) => (row < 10 ? 4 : row % 4));
    const train = table(
      [numbers(feature)],
      feature.map((value) => (value === 4 ? 1e13 : value)),
    );
    expectClose(predict(grow(train), table([numbers(range(4))])), range(4), 1e-3);
  });

  it('gives a sound model of any small table', () => {
    const value = fc.oneof(fc.double({ min: -1e150, max: 1e150 }), fc.nat(2));
    const row = fc.tuple(value, fc.nat(3), fc.double({ min: -1e150, max: 1e150, noNaN: true }), fc.nat(2));
    const params = fc.record({
      maxDepth: fc.constantFrom(0, 1, 4, 30),
      subsamplingRate: fc.constantFrom(0.01, 0.7, 1),
      [oneTree.numTrees ? 'numTrees' : 'numIterations']: fc.constantFrom(1, 4),
    });
    const classCounts = fc.constantFrom(0, 2, ...(oneTree.method ? [] : [4]));
    const property = fc.property(
      fc.array(row, { minLength: 1, maxLength: 70 }),
      classCounts,
      params,
      (rows, classes, set) => {
        const column = (j) => rows.map((values) => values[j]);
        const target = classes ? column(3).map((label) => label % classes) : column(2);
        const train = table([numbers(column(0)), levels(column(1), 4)], target, classes);
        const model = grow(train, set);
        checkEnsemble(JSON.parse(JSON.stringify(model)), labelsOf(train), classes > 2 ? classes : 1);
        expect(predict(model, train).every((p) => (classes ? p >= 0 && p <= 1 : Number.isFinite(p)))).toBe(
          true,
        );
      },
    );
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('refuses an empty table', () => {
    expect(() => grow(table([numbers([])]))).toThrow('at least one training row');
  });
});
