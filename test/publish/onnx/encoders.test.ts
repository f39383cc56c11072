import fc from 'fast-check';
import { expect, it } from 'vitest';
import { featureLabels } from '../../../src/model/encoders/index.js';
import { onnxPorts, toOnnx } from '../../../src/publish/onnx/onnx.js';
import { matrixOf } from '../../learn/linear/rows.js';
import { randomLinear, randomTrees } from '../../model/explain/models.js';
import { naiveTerms } from '../../support/terms.js';
import { expectSamePredictions, modelFileOf, runOnnx } from './runtime.js';

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 7, numRuns });

/** Through a linear model, and through trees whose thresholds are the rows' own values. */
async function expectSameFeatures(encoders, rows) {
  const labels = featureLabels(encoders);
  for (const fitted of [randomLinear(labels), randomTrees(labels, matrixOf(rows, encoders), { count: 40 })]) {
    const model = modelFileOf(encoders, fitted);
    for (const some of [rows, [{}], []]) await expectSamePredictions(model, some);
  }
}

const DAY = 86_400;
const PARTS = ['month', 'dayOfMonth', 'dayOfYear', 'weekday', 'hour', 'hourOfWeek'];
const times = [
  ...[1600, 1900, 1970, 2000, 2023, 2024, 2100].flatMap((year) =>
    Array.from({ length: 430 }, (_, day) => Date.UTC(year, 0, day) / 1000 - (day % 3) * 0.5),
  ),
  ...sample(fc.integer({ min: -1e12, max: 1e12 }), 300),
  ...[null, Number.POSITIVE_INFINITY, 1.7e15, -1.7e15],
].map((at, row) => ({ at, due: row % 50 ? row * 12_345.5 : null }));

it('works out every part of a time, around leap days and before 1970', async () => {
  const parts = PARTS.flatMap((part) =>
    [true, false].map((asLevels) => ({ kind: 'calendar', column: 'at', part, asLevels })),
  );
  const trend = { kind: 'trend', column: 'at', least: 100, most: 19_500 };
  await expectSameFeatures([...parts, trend], times);
  await expectSameFeatures([{ kind: 'gap', from: 'at', to: 'due' }], times.slice(0, -2));
});

it('knows the last day of a leap year', async () => {
  const encoders = PARTS.slice(0, 4).map((part) => ({
    kind: 'calendar',
    column: 'at',
    part,
    asLevels: false,
  }));
  const terms = [1e6, 1e4, 10, 1].map((weight) => ({
    kind: 'numeric',
    fill: 0,
    scale: 1,
    weights: [weight],
  }));
  const model = modelFileOf(encoders, { form: 'linear', link: 'identity', intercepts: [0], terms });
  // A Tuesday. Each part counts from 0.
  const rows = [{ at: Date.UTC(2024, 11, 31) / 1000 + DAY - 1 }];
  expect(await runOnnx(toOnnx(model), rows)).toEqual({ prediction: [11_30_365_1] });
});

it('spreads a number over the knots of a curve', async () => {
  const of = { kind: 'numeric', column: 'x' };
  const hour = { kind: 'calendar', column: 'x', part: 'hour', asLevels: false };
  const rows = [null, -5, -1, -0.3, 0, 0.1, 2.4, 2.5, 7, 30_000].map((x) => ({ x }));
  await expectSameFeatures(
    [
      { kind: 'curve', of, knots: [-1, 0, 2.5], scale: 0.7 },
      { kind: 'curve', of, knots: [0], scale: 1 },
      { kind: 'curve', of: hour, knots: [0, 8, 16, 24], scale: 2 },
    ],
    rows,
  );
});

it('looks up categories, numbers and pairs, with missing and unknown keys', async () => {
  const [shop, size] = [
    { column: 'shop', as: 'category' },
    { column: 'size', as: 'number' },
  ];
  const lookup = (of, keys) => ({
    kind: 'lookup',
    of,
    statistic: 'mean',
    keys,
    values: keys[0].map((_, entry) => 1.5 * entry + 1),
    otherwise: -2,
    complete: true,
  });
  const rows = ['a', 'b', '__proto__', 'new', null].flatMap((name) =>
    [0, -0, 0.1, Math.fround(0.1), 1e21, 9, null].map((value) => ({ shop: name, size: value })),
  );
  await expectSameFeatures(
    [
      lookup([shop], [['a', '', '__proto__']]),
      lookup([size], [['0', '0.1', '1e+21', '']]),
      lookup(
        [shop, size],
        [
          ['a', 'a', 'b', ''],
          ['0', '', '0.1', '0'],
        ],
      ),
      lookup([shop], [[]]),
    ],
    rows,
  );
});

const WORDS = [
  ...[
    'good',
    'Good',
    'GOOD',
    'not',
    'a',
    'I',
    '42',
    'x1',
    'Größe',
    'GRÖẞE',
    'İstanbul',
    'ΟΔΟΣ',
    'οδός',
    'Привет',
  ],
  ...[
    '東京タワー',
    'ไม่ดี',
    'हिन्दी',
    'مرحبا',
    '𐐀𐐁',
    '𠀋',
    '😀',
    '\u{1FAE9}',
    'Ⓐ',
    '\u212A',
    '!',
    '?',
    'antidisestablishmentarianism',
  ],
];
const texts = sample(
  fc.array(fc.tuple(fc.constantFrom(...WORDS), fc.constantFrom(' ', ' ', '', ', ', '\n', '_', "'")), {
    maxLength: 9,
  }),
  200,
).map((parts) => parts.flat().join(''));

it.each(['words', 'pieces'])('finds the %s of any script, in any case', async (unit) => {
  const terms = [...new Set(texts.slice(0, 100).flatMap((text) => naiveTerms(text, unit, false)))];
  const encoder = { kind: 'text', column: 'note', unit, terms };
  const weighting = { weights: terms.map((_, index) => 1 + (index % 7)), scale: 2 };
  const odd = [
    '...',
    'unheard of',
    `good ${'good'.repeat(300)} good`,
    ...sample(fc.string({ unit: 'grapheme' }), 40),
  ];
  const rows = [...texts, ...odd].map((note) => ({ note }));
  await expectSameFeatures([encoder, { ...encoder, terms: [] }], rows);
  const weighted = [{ ...encoder, weighting }];
  await expectSamePredictions(modelFileOf(weighted, randomLinear(featureLabels(weighted))), rows);
});

it('counts words', async () => {
  await expectSameFeatures(
    [{ kind: 'wordCount', column: 'note' }],
    texts.map((note) => ({ note })),
  );
});

const mixed = [
  { kind: 'text', column: 'note', unit: 'words', terms: ['good', 'not good'] },
  { kind: 'calendar', column: 'at', part: 'weekday', asLevels: true },
  { kind: 'gap', from: 'at', to: 'x' },
  { kind: 'numeric', column: 'x' },
];
const mixedRows = [1, 2, 3].map((x) => ({ x, at: x * DAY, note: 'not good '.slice(2 * x - 2) }));

function blendOf(classes, links) {
  const outputs = classes?.labels.length > 2 ? classes.labels.length : 1;
  const members = links.map((link, seed) => {
    const encoders = mixed.slice(seed);
    const [labels, settings] = [featureLabels(encoders), { link, outputs, seed }];
    const fitted = seed
      ? randomTrees(labels, matrixOf(mixedRows, encoders), settings)
      : randomLinear(labels, settings);
    return { learner: 'synthetic', params: {}, weight: [0.5, 0.3, 0.2][seed], encoders, fitted };
  });
  return { ...modelFileOf([], {}, classes), members, input: { columns: [], derive: {} } };
}

it.each([
  [undefined, ['log', 'identity', 'log']],
  [{ labels: ['no', 'yes'], kind: 'text' }, ['logistic', 'logistic', 'identity']],
  [{ labels: ['1', '2', '3'], kind: 'number' }, ['softmax', 'softmax', 'identity']],
])('averages a blend of the classes %j', async (classes, links) => {
  await expectSamePredictions(blendOf(classes, links), [...mixedRows, {}]);
});

it("decides by the model's threshold", async () => {
  const terms = [{ kind: 'numeric', fill: 0, scale: 1, weights: [1] }];
  const fitted = { form: 'linear', link: 'logistic', intercepts: [0], terms };
  const model = {
    ...modelFileOf(mixed.slice(3), fitted, { labels: ['no', 'yes'], kind: 'text' }),
    threshold: 0.2,
  };
  // The log odds of 0.2 are -1.386.
  const { prediction } = await runOnnx(toOnnx(model), [{ x: -1.39 }, { x: -1.38 }]);
  expect(prediction).toEqual(['no', 'yes']);
});

it('leaves an input its name where an output would have it', () => {
  const model = blendOf(undefined, ['identity']);
  model.members[0].encoders = [{ ...mixed[0], column: 'prediction' }];
  expect(onnxPorts(model)).toEqual({
    inputs: [{ name: 'prediction', type: 'string', width: 1 }],
    outputs: [{ name: 'prediction_', type: 'double', width: 1 }],
  });
});
