import fc from 'fast-check';
import { expect, it } from 'vitest';
import { randomForest } from '../../../src/learn/random-forest/index.js';
import { treePredictor } from '../../../src/learn/trees/predict.js';
import { emptyTree } from '../../../src/learn/trees/read-tree.js';
import { checkEnsemble } from '../../../src/model/check-trees.js';
import { uniform } from '../../../src/support/random.js';
import { naiveOutputs, range } from './naive.js';
import { fit, labelsOf, levels, numbers, syntheticRows, table } from './synthetic.js';

const AWKWARD = [
  0,
  -0,
  1,
  -1,
  1 + Number.EPSILON,
  5e-324,
  -5e-324,
  0.1,
  -2.5,
  Number.MAX_VALUE,
  -Number.MAX_VALUE,
];
const LEVEL_COUNTS = [1, 3, 63, 64, 116, 255];

function drawer(key) {
  let position = 0;
  return (count) => Math.floor(uniform(key, position++) * count);
}

function randomRows(draw, rows) {
  const values = () => range(rows).map(() => AWKWARD[draw(AWKWARD.length + 2)] ?? Number.NaN);
  const codes = (count) =>
    levels(
      range(rows).map(() => draw(count + 1) - 1),
      count,
    );
  return table([numbers(values()), numbers(values()), ...LEVEL_COUNTS.map(codes)]);
}

/** Often long and thin, as each new split takes one of the latest open places. */
function randomTree(draw, features, outputs) {
  const tree = emptyTree();
  const open = [];
  // No tree is deeper than 30.
  const splits = draw(31);
  for (let split = 0; split < splits; split++) {
    const [place] = open.splice(Math.max(0, open.length - 1 - draw(3)), 1);
    if (place) place.side[place.split] = split;
    const index = draw(features.length);
    const count = features[index].levels;
    tree.feature.push(index);
    tree.missingLeft.push(draw(2));
    tree.threshold.push(
      count ? tree.leftLevels.push(range(count).filter(() => draw(2))) - 1 : AWKWARD[draw(AWKWARD.length)],
    );
    open.push({ side: tree.left, split }, { side: tree.right, split });
  }
  for (const [leaf, { side, split }] of open.entries()) side[split] = ~leaf;
  if (draw(2)) tree.output = draw(outputs);
  tree.leaves = range((splits + 1) * ('output' in tree ? 1 : outputs)).map(() => draw(1000) / 7 - 50);
  return tree;
}

function randomModel(draw, { features }) {
  const base = range(1 + draw(4)).map(() => draw(10) / 3);
  const trees = range(draw(6)).map(() => randomTree(draw, features, base.length));
  return { form: 'trees', link: 'identity', base, scale: 0.3, trees, importances: features.map(() => 0) };
}

it('equals a plain walk to the last bit, on thresholds, missing values and unseen levels', () => {
  const property = fc.property(fc.nat(), fc.constantFrom(0, 1, 7, 9, 300), (key, rows) => {
    const draw = drawer(key);
    const matrix = randomRows(draw, rows);
    const model = randomModel(draw, matrix);
    expect(checkEnsemble(model, labelsOf(matrix), model.base.length)).toEqual(model);
    expect(treePredictor(model)(matrix)).toEqual(naiveOutputs(model, matrix));
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

it.each([7, 8, 9, 12])(
  'equals a plain walk through %i full levels, with more thresholds than a byte counts',
  (depth) => {
    const draw = drawer(depth);
    const column = () => numbers(range(1300).map(() => (draw(20) > 0 ? draw(2000) / 8 - 100 : Number.NaN)));
    const matrix = table([column(), column()]);
    const splits = 2 ** depth - 1;
    const child = (node) => (node < splits ? node : ~(node - splits));
    const fullTree = () => ({
      ...emptyTree(),
      feature: range(splits).map(() => draw(2)),
      threshold: range(splits).map(() => draw(2000) / 8 - 100),
      missingLeft: range(splits).map(() => draw(2)),
      left: range(splits).map((split) => child(2 * split + 1)),
      right: range(splits).map((split) => child(2 * split + 2)),
      leaves: range(splits + 1),
    });
    const model = { ...randomModel(draw, matrix), base: [0], trees: range(6).map(fullTree) };
    expect(treePredictor(model)(matrix)).toEqual(naiveOutputs(model, matrix));
  },
);

it('scores more rows than one batch, in single precision too', () => {
  const train = syntheticRows({ rows: 40_000, levelCounts: [6] });
  train.features[0].values = Float32Array.from(train.features[0].values);
  const model = fit(randomForest, train, { numTrees: 2 });
  expect(treePredictor(model)(train)).toEqual(naiveOutputs(model, train));
});

it('keeps its answers while other models are scored and trained on the same thread', () => {
  const rows = syntheticRows({ levelCounts: [6] });
  const models = [2, 6].map((maxDepth) => fit(randomForest, rows, { maxDepth }));
  const predictors = models.map(treePredictor);
  for (const index of [0, 0, 1, 0, 1]) {
    expect(predictors[index](rows)).toEqual(naiveOutputs(models[index], rows));
    if (index === 1) fit(randomForest, rows, {});
  }
});

it.each([601, 9000])('trains and scores %i rows alike in floats, doubles and a selection', (rows) => {
  const train = syntheticRows({ rows, missing: 0.1 });
  const withValues = (convert) => ({
    ...train,
    features: train.features.map(({ values }) => ({
      kind: 'numeric',
      values: convert(Float32Array.from(values)),
    })),
  });
  const doubles = withValues((floats) => Float64Array.from(floats));
  const model = fit(randomForest, doubles, { numTrees: 3 });
  const reversed = Int32Array.from(range(rows)).reverse();
  for (const same of [
    withValues((floats) => floats),
    withValues((floats) => ({ source: floats.reverse(), rows: reversed })),
  ]) {
    expect(fit(randomForest, same, { numTrees: 3 })).toEqual(model);
    expect(treePredictor(model)(same)).toEqual(Float64Array.from(naiveOutputs(model, doubles)));
  }
});
