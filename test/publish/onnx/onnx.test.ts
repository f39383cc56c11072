import fc from 'fast-check';
import { expect, it } from 'vitest';
import { onnxPorts, toOnnx } from '../../../src/publish/onnx/onnx.js';
import { mix, uniform } from '../../../src/support/random.js';
import { expectSamePredictions, modelFileOf, onThresholds, runOnnx, trainModel } from './runtime.js';

function syntheticRows(count, seed) {
  return Array.from({ length: count }, (_, row) => {
    const draw = (i) => uniform(mix(seed, row), i);
    return {
      x: draw(0) < 0.1 ? null : draw(1) * 3 - 1,
      // Single precision cannot tell these apart.
      fine: 1 + draw(2) * 1e-8,
      size: Math.floor(draw(3) * 4),
      kind: ['__proto__', 'größe', null, 'a b'][Math.floor(draw(4) * 4)],
      zone: `z${Math.floor(draw(5) ** 2 * 60)}`,
      noise: draw(6),
    };
  });
}

const signal = ({ x, fine, size, kind, zone, noise }) =>
  (x ?? 2) + (fine - 1) * 2e8 + (kind ? 0 : size) + (Number(zone.slice(1)) % 3) + noise;
const features = {
  numeric: ['x', 'fine', 'size'],
  categorical: ['kind', 'zone', 'size'],
  interactions: [
    { numeric: ['x', 'size'], categorical: [] },
    { numeric: ['x'], categorical: ['kind'] },
    { numeric: [], categorical: ['kind', 'size'] },
  ],
};
const fresh = syntheticRows(300, 2);
const awkward = [
  {},
  { kind: 'new', zone: 'new', size: 9, x: Number.POSITIVE_INFINITY },
  { ...fresh[0], kind: 'new' },
];
const CLASSES = {
  regression: undefined,
  binary: { labels: ['false', 'true'], kind: 'boolean' },
  numbers: { labels: ['1', '2.5', '7'], kind: 'number' },
  texts: { labels: ['high', 'low', 'mid', 'élevé'], kind: 'text' },
};
const ALL = Object.keys(CLASSES);

it.each(
  [
    ['linear-regression', { regParam: 0.01, maxCategories: 40 }, ['regression']],
    ['linear-sgd', { stepSize: 0.01, fitIntercept: true }, ['regression']],
    ['logistic-regression', { regParam: 0.01, threshold: 0.3, dropLast: true }, ALL.slice(1)],
    ['random-forest', { numTrees: 5, maxDepth: 7, maxBins: 48 }, ALL],
    ['gradient-boosting', { numIterations: 6, maxDepth: 4, maxBins: 16 }, ALL],
    ['gradient-boosting', { method: 'spark', numIterations: 4, maxBins: 64 }, ALL.slice(0, 2)],
    ['ml-random-forest', { numTrees: 4, maxDepth: 4 }, ALL],
  ].flatMap(([name, params, tasks]) => tasks.map((task) => [name, params, task])),
)('gives the predictions of %s %j, for %s', async (name, params, task) => {
  const classes = CLASSES[task];
  const targetOf = (row) =>
    classes
      ? Math.floor(((signal(row) + 1) / 9) * classes.labels.length) % classes.labels.length
      : signal(row);
  const rows = syntheticRows(name === 'ml-random-forest' ? 80 : 800, 1);
  const model = trainModel(name, params, rows, features, targetOf, classes);
  await expectSamePredictions(model, [...fresh, ...awkward, ...onThresholds(model, fresh)]);
});

it('follows any tree: lone leaves, empty and full sets, and either side for what is missing', async () => {
  const levels = Array.from({ length: 40 }, (_, level) => `z${level}`);
  const encoders = [
    { kind: 'numeric', column: 'x' },
    { kind: 'categorical', column: 'size', levels: ['0', '1', '2'], pooled: false },
    { kind: 'categorical', column: 'zone', levels, pooled: false },
  ];
  const { node } = fc.letrec((tie) => ({
    // Equal leaves tempt the runtime to merge branches.
    node: fc.oneof({ maxDepth: 4 }, fc.nat(2), tie('split'), tie('split')),
    split: fc.record({
      feature: fc.nat(2),
      set: fc.subarray([...levels.keys()]),
      cut: fc.double({ min: -1, max: 2, noNaN: true }),
      missingLeft: fc.nat(1),
      children: fc.tuple(tie('node'), tie('node')),
    }),
  }));
  const flatten = (root, output) => {
    const tree = {
      feature: [],
      threshold: [],
      missingLeft: [],
      left: [],
      right: [],
      leftLevels: [],
      leaves: [],
      output,
    };
    const add = (at) => {
      if (typeof at === 'number') return ~(tree.leaves.push(at * 1e6 + 0.1) - 1);
      const split = tree.feature.push(at.feature) - 1;
      const set = at.set.filter((level) => level < encoders[at.feature].levels?.length);
      tree.threshold.push(at.feature ? tree.leftLevels.push(set) - 1 : at.cut);
      tree.missingLeft.push(at.missingLeft);
      [tree.left[split], tree.right[split]] = at.children.map(add);
      return split;
    };
    add(root);
    return tree;
  };
  await fc.assert(
    fc.asyncProperty(fc.array(node, { maxLength: 3 }), async (roots) => {
      const trees = roots.map((root) => flatten(root, undefined));
      const model = modelFileOf(encoders, {
        form: 'trees',
        link: 'identity',
        base: [0.5],
        scale: 0.25,
        trees,
      });
      await expectSamePredictions(model, [...fresh, ...awkward, ...onThresholds(model, fresh)]);
    }),
    { seed: 4, numRuns: 100 },
  );
});

it("lets a column keep its name, even an output's or an inner value's", async () => {
  const columns = ['prediction', 'constant_0', 'Sub_0', 'trip distance (km)'];
  const terms = columns.map((_, i) => ({ kind: 'numeric', fill: 0, scale: 1, weights: [10 ** i] }));
  const encoders = columns.map((column) => ({ kind: 'numeric', column }));
  const model = modelFileOf(encoders, { form: 'linear', link: 'identity', intercepts: [0.5], terms });
  const row = Object.fromEntries(columns.map((column, i) => [column, i + 1]));
  expect(await runOnnx(toOnnx(model), [row])).toEqual({ prediction_: [4321.5] });
  const { inputs, outputs } = onnxPorts(model);
  expect([...inputs, ...outputs].map(({ name }) => name)).toEqual([...columns, 'prediction_']);
});

it('takes the category 1.0 for 1, as the reader does', async () => {
  const encoders = [{ kind: 'categorical', column: 'code', levels: ['1', '01'], pooled: false }];
  const terms = [{ kind: 'categorical', weights: [[10], [20]], droppedLast: false }];
  const model = modelFileOf(encoders, { form: 'linear', link: 'identity', intercepts: [0], terms });
  const rows = ['1', '1.0', '01', '01.0'].map((code) => ({ code }));
  expect(await runOnnx(toOnnx(model), rows)).toEqual({ prediction: [10, 10, 20, 0] });
});
