import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { selectRows } from '../../src/columns/selection.js';
import { encode } from '../../src/encode/encode.js';
import { keyedMeans } from '../../src/encode/keyed-means.js';
import { encodeTraining } from '../../src/encode/training-set.js';
import { checkEncoders, featureLabels, prepareEncoder } from '../../src/model/encoders/index.js';
import { forEachGram, wordsOf } from '../../src/model/encoders/text.js';
import { distinctUnits, frameOf } from '../support/frames.js';
import { seeded } from '../support/runs.js';

const seconds = (iso) => Date.parse(`${iso}Z`) / 1000;

function apply(encoder, columns) {
  const frame = frameOf(columns);
  return prepareEncoder(checkEncoders([encoder], 'encoders')[0])(frame, selectRows(0, frame.rows));
}

function dense({ width, starts, columns, values }) {
  return Array.from({ length: starts.length - 1 }, (_, row) => {
    const cells = new Array(width).fill(0);
    for (let at = starts[row]; at < starts[row + 1]; at++) cells[columns[at]] = values[at];
    return cells;
  });
}

function fit(columns, target, features, style = {}) {
  const frame = frameOf(columns);
  const training = {
    frame,
    rows: selectRows(0, frame.rows),
    target: Float64Array.from(target),
    classes: 0,
    units: distinctUnits(frame.rows),
  };
  const defaults = { isLinear: false, maxLevels: 255, encoding: ['means'], monotone: {}, looksAhead: false };
  const fitted = encodeTraining(
    training,
    { numeric: [], categorical: [], interactions: [], ...features },
    { ...defaults, ...style },
  );
  return { ...fitted, frame, names: featureLabels(fitted.encoders).map(({ name }) => name) };
}

describe('times', () => {
  // 29 February 2024 was a Thursday, and 31 December 1969 a Wednesday.
  const at = [seconds('2024-02-29T13:30:00'), seconds('1969-12-31T23:00:00'), null];

  test.each([
    ['month', [1, 11]],
    ['dayOfMonth', [28, 30]],
    ['dayOfYear', [59, 364]],
    ['weekday', [3, 2]],
    ['hour', [13.5, 23]],
    ['hourOfWeek', [85.5, 71]],
  ])('%s', (part, expected) => {
    const encoder = { kind: 'calendar', column: 'at', part, asLevels: false };
    expect([...apply(encoder, { at }).values]).toEqual([...expected, Number.NaN]);
    const { codes, levels } = apply({ ...encoder, asLevels: true }, { at });
    expect([...codes]).toEqual([...expected.map(Math.floor), levels - 1]);
  });

  test('a gap is in days, and a trend stops at its ends', () => {
    const columns = { a: [0, 86_400 * 50, null], b: [43_200, 0, 0] };
    expect([...apply({ kind: 'gap', from: 'a', to: 'b' }, columns).values]).toEqual([0.5, -50, Number.NaN]);
    expect([...apply({ kind: 'trend', column: 'a', least: 2, most: 9 }, columns).values]).toEqual([
      2,
      9,
      Number.NaN,
    ]);
  });

  test('only the parts that the rows span are used', () => {
    const partsOver = (days, step) => {
      const times = Array.from(
        { length: 200 },
        (_, i) => step * Math.floor((i * days * 86_400) / 200 / step),
      );
      return fit({ at: times }, times, { time: ['at'] }).names.map((name) => name.slice(3));
    };
    expect(partsOver(20, 86_400)).toEqual(['trend', 'weekday']);
    expect(partsOver(900, 60)).toEqual(['trend', 'month', 'dayOfYear', 'dayOfMonth', 'weekday', 'hour']);
  });
});

test('a curve shares a number between its two knots', () => {
  const curve = { kind: 'curve', of: { kind: 'numeric', column: 'x' }, knots: [0, 4, 10], scale: 2 };
  expect(dense(apply(curve, { x: [-5, 1, 4, 99, null] }))).toEqual([
    [2, 0, 0, 0],
    [1.5, 0.5, 0, 0],
    [0, 2, 0, 0],
    [0, 0, 2, 0],
    [0, 0, 0, 2],
  ]);
});

describe('text', () => {
  test.each([
    ["Don't STOP-now!", ['don', 't', 'stop', 'now', '!']],
    ['Привет, МИР', ['привет', 'мир']],
    ['ΟΔΟΣ İzmir', ['οδοσ', 'izmir']],
    ['हिन्दी भाषा', ['हिन्दी', 'भाषा']],
    ['很好用 ok👍', ['很', '好', '用', 'ok', '👍']],
  ])('the words of %s', (text, words) => expect(wordsOf(text)).toEqual(words));

  test('pieces never cut a character in two', () => {
    const pieces = [];
    forEachGram('a𠀀', (piece) => pieces.push(piece));
    expect(pieces).toEqual([' a𠀀', 'a𠀀 ', ' a𠀀 ']);
  });

  test('weighted rows have one length, however often a term comes', () => {
    const encoder = {
      kind: 'text',
      column: 't',
      unit: 'words',
      terms: ['bad', 'not bad', 'good'],
      weighting: { weights: [3, 4, 1], scale: 10 },
    };
    expect(dense(apply(encoder, { t: ['Not bad, not bad', 'good', 'other', null] }))).toEqual([
      [6, 8, 0],
      [0, 0, 10],
      [0, 0, 0],
      [0, 0, 0],
    ]);
  });

  test('what fitting hands the learner is what the stored encoder gives', () => {
    const texts = fc.array(
      fc.option(fc.string({ unit: fc.constantFrom('a', 'B', ' ', 'é', '字', '!'), minLength: 1 })),
      { minLength: 30 },
    );
    const property = fc.property(texts, fc.boolean(), (t, isLinear) => {
      const { encoders, train, frame } = fit(
        { t: ['a', ...t] },
        ['', ...t].map((_, i) => i % 3),
        { text: ['t'] },
        { isLinear, encoding: [] },
      );
      expect(train.features).toEqual(encode(frame, selectRows(0, frame.rows), encoders).features);
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

describe('target means', () => {
  test("a row's own target moves its cross-fitted mean only through the overall mean and the smoothing", () => {
    const keys = { ofRow: Int32Array.of(0, 0, 0, 1, 1, 1), count: 2 };
    const { ofKey, overall, crossFitted } = keyedMeans(
      keys,
      Float64Array.of(1, 2, 3, 11, 12, 13),
      new Float64Array(6).fill(1),
      Uint8Array.of(0, 1, 2, 0, 1, 2),
    );
    // The keys are far apart, so each is shrunk by the least: one row of the overall mean.
    expect([overall, ...ofKey]).toEqual([7, (6 + 7) / 4, (36 + 7) / 4]);
    expect(crossFitted[0]).toBeCloseTo((2 + 3 + 7) / 3, 12);
    expect(crossFitted[5]).toBeCloseTo((11 + 12 + 7) / 3, 12);
  });

  const { uniform, normal } = seeded(1);
  const draw = (levels) => Array.from({ length: 4000 }, () => Math.floor(levels * uniform()));
  const [a, b, noise, code] = [draw(15), draw(15), draw(300), draw(200)];
  const columns = { a: a.map(String), b: b.map(String), noise: noise.map(String), code };
  const features = { categorical: ['a', 'b', 'noise'], numeric: ['code'] };

  test('a pair, and a number that is a code, get a table only when they say more than their columns', () => {
    const effects = Array.from({ length: 225 }, normal);
    const tablesFor = (target) =>
      fit(columns, target, features).names.filter((name) => name.startsWith('mean'));
    const singles = ['mean(a)', 'mean(b)', 'mean(noise)'];
    expect(tablesFor(a.map((level, i) => level + b[i] + code[i] / 50 + normal()))).toEqual(singles);
    expect(tablesFor(a.map((level, i) => effects[15 * level + b[i]] + normal()))).toEqual([
      ...singles,
      'mean(a, b)',
    ]);
    expect(tablesFor(code.map((value) => effects[value] + normal()))).toEqual([...singles, 'mean(code)']);
  });

  test('the means of a column of noise tell a learner nothing about the training rows', () => {
    const target = noise.map(normal);
    const { train, names, encoders, frame } = fit(columns, target, features);
    const at = names.indexOf('mean(noise)');
    const correlation = (values) => {
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      const dot = (other) => values.reduce((sum, value, i) => sum + (value - mean) * other[i], 0);
      return dot(target) / Math.sqrt(dot(values) * target.length);
    };
    expect(Math.abs(correlation(train.features[at].values))).toBeLessThan(0.06);
    // Without cross-fitting they would.
    expect(correlation(encode(frame, selectRows(0, 4000), encoders).features[at].values)).toBeGreaterThan(
      0.2,
    );
  });
});
