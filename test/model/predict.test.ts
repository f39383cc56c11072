import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KERNELS } from '../../src/encode/accelerator.js';
import { trainModel } from '../../src/judge/sweep/experiment-data.js';
import { checkTrained } from '../../src/model/check-trained.js';
import { outputsPerRow } from '../../src/model/matrix.js';
import { preparePredictor, prepareTrained } from '../../src/model/predict.js';
import { oneThread, problemFrom } from '../support/frames.js';
import { seeded } from '../support/runs.js';

/** Synthetic rows with a column for every kind of encoder, and gaps in each. */
function dataOf(seed, classes) {
  const { uniform, normal, pick } = seeded(seed);
  const column = (draw) => Array.from({ length: 300 }, () => (uniform() < 0.1 ? null : draw()));
  const words = ['late', 'rude', 'fine', 'quick', 'very'];
  const columns = {
    x: column(normal),
    at: column(() => Math.floor(1e8 * uniform())),
    until: column(() => Math.floor(1e8 * uniform())),
    kind: column(() => pick(['a', 'b', 'c'])),
    shop: column(() => `s${Math.floor(90 * uniform())}`),
    note: column(() => `${pick(words)} ${pick(words)}`),
  };
  const signal = columns.x.map((x, i) => x + Number(columns.note[i]?.includes('late') ?? 0) + normal());
  const target = classes === 0 ? signal : signal.map((value) => Math.abs(Math.floor(value)) % classes);
  const features = {
    numeric: ['x'],
    categorical: ['kind', 'shop'],
    time: ['at', 'until'],
    text: ['note'],
    interactions: [{ numeric: ['x'], categorical: ['kind'] }],
  };
  return { ...problemFrom(columns, target, classes), features };
}

test('the kernels give the same bits as the plain code, and a blend is the weighted mean of its members', () => {
  const property = fc.property(fc.nat(1000), fc.constantFrom(0, 2, 4), (seed, classes) => {
    const data = dataOf(seed, classes);
    const members = [
      { learner: 'gradient-boosting', params: { numIterations: 8 }, encoding: ['means'], weight: 0.5 },
      { learner: 'random-forest', params: { numTrees: 3 }, weight: 0.25 },
      {
        learner: classes ? 'logistic-regression' : 'linear-regression',
        params: { regParam: 0.1, maxCategories: 20 },
        encoding: ['means', 'curves'],
        weight: 0.25,
      },
    ].map((candidate) => {
      const stored = JSON.parse(JSON.stringify(trainModel(data, data.train, candidate, oneThread)));
      return { ...candidate, ...checkTrained(stored, outputsPerRow(classes), 'member') };
    });
    const plain = preparePredictor({ members })(data.frame, data.holdout);
    expect(preparePredictor({ members }, KERNELS)(data.frame, data.holdout)).toEqual(plain);
    const [first, second, third] = members.map((member) => prepareTrained(member)(data.frame, data.holdout));
    expect(plain).toEqual(first.map((value, i) => value / 2 + second[i] / 4 + third[i] / 4));
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});
