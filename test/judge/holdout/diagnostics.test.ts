import { expect, test } from 'vitest';
import { baselineScore } from '../../../src/judge/holdout/baseline.js';
import { describeHoldout } from '../../../src/judge/holdout/diagnostics.js';
import { alone, predictRows, trainModel } from '../../../src/judge/sweep/experiment-data.js';
import { oneThread, problemFrom } from '../../support/frames.js';
import { seeded } from '../../support/runs.js';

const DAY = 86_400;

function described(data, learner, change = (model) => model) {
  const candidate = { learner, params: {} };
  const model = change(alone(candidate, trainModel(data, data.train, candidate, oneThread)));
  return describeHoldout(data, model, predictRows(data, data.holdout, model), { withImportance: true });
}

// Synthetic: y = 2x + 6 on Sundays + 4 if the note says "urgent" + noise, which is four times as large in the north.
const random = seeded(1);
const rows = Array.from({ length: 4000 }, (_, row) => {
  const [x, day, urgent] = [random.normal(), Math.floor(300 * random.uniform()), random.uniform() < 0.5];
  const region = random.pick(['north', 'south', 'east', 'west']);
  // The first day of 1970 was a Thursday.
  const y = 2 * x + 6 * +(day % 7 === 3) + 4 * +urgent + (region === 'north' ? 2 : 0.5) * random.normal();
  return {
    x,
    when: day * DAY,
    note: `case w${row % 40} ${urgent ? 'urgent' : ''}`,
    region,
    noise: random.normal(),
    y,
  };
});
const column = (name) => rows.map((row) => row[name]);
const columns = Object.fromEntries(
  ['x', 'when', 'note', 'region', 'noise'].map((name) => [name, column(name)]),
);
const amounts = {
  ...problemFrom(columns, column('y'), 0),
  features: {
    numeric: ['x', 'noise'],
    categorical: ['region'],
    time: ['when'],
    text: ['note'],
    interactions: [],
  },
};
const details = described(amounts, 'linear-regression');

test("gives importance by column, with a time's parts and a text's words together", () => {
  const losses = Object.fromEntries(details.permutationImportance.map(({ column, loss }) => [column, loss]));
  expect(Object.keys(losses).sort()).toEqual(['noise', 'note', 'region', 'when', 'x']);
  // Shuffling adds twice the variance of a column's term to the mean squared error.
  const noise = (4 + 3 * 0.25) / 4;
  for (const [name, variance] of Object.entries({ x: 4, note: 4, when: (36 * 6) / 49 }))
    expect(Math.abs(losses[name] - (Math.sqrt(noise + 2 * variance) - Math.sqrt(noise)))).toBeLessThan(0.2);
  expect(Math.abs(losses.noise)).toBeLessThan(0.01);
});

test('recovers the effect of a number, of the telling part of a time, and of a word', () => {
  const effects = Object.fromEntries(details.effects.map((effect) => [effect.column, effect]));
  expect(Object.keys(effects).sort()).toEqual(['note', 'when', 'x']);
  const [first, last] = [effects.x.points[0], effects.x.points.at(-1)];
  expect((last.prediction - first.prediction) / (last.at - first.at)).toBeCloseTo(2, 1);
  const days = Object.fromEntries(effects.when.points.map(({ label, prediction }) => [label, prediction]));
  expect(days.Sun - days.Wed).toBeCloseTo(6, 0);
  expect(effects.note.points).toMatchObject([
    { label: 'urgent', prediction: expect.closeTo(effects.note.usual + 2, 0) },
  ]);
});

test('shows the effect of a flag that is nearly always on', () => {
  const flag = rows.map((_, row) => +(row % 25 > 0));
  const data = problemFrom(
    { flag },
    flag.map((on, row) => 5 * on + columns.noise[row]),
    0,
  );
  expect(described(data, 'linear-regression').effects[0].points.map(({ at }) => at)).toEqual([0, 1]);
});

test('finds the group with the large errors, and no other', () => {
  expect(details.segments.worst).toMatchObject([
    { column: 'region', label: 'north', score: expect.closeTo(2, 0) },
  ]);
});

test("a blend's effects are the weighted mean of its members'", () => {
  const halved = described(amounts, 'linear-regression', ({ members: [member] }) => ({
    members: [
      { ...member, weight: 0.25 },
      {
        weight: 0.75,
        encoders: [],
        fitted: { form: 'linear', link: 'identity', intercepts: [0], terms: [] },
      },
    ],
  }));
  const curve = ({ effects }) =>
    effects.find(({ column }) => column === 'x').points.map(({ prediction }) => prediction);
  expect(curve(halved)).toEqual(curve(details).map((value) => expect.closeTo(value / 4, 9)));
});

test('lists thresholds and lift as counting the rows gives them', () => {
  const data = problemFrom(
    { x: columns.x },
    column('y').map((y) => +(y > 6)),
    2,
  );
  let scored;
  const { thresholds, lift } = described(data, 'logistic-regression', (model) => {
    scored = predictRows(data, data.holdout, model);
    return { ...model, threshold: 0.123 };
  });
  const ranked = Array.from(scored.target, (actual: number, i) => ({
    actual,
    chance: scored.predictions[i],
  })).sort((a, b) => b.chance - a.chance);
  const positives = (some) => some.filter(({ actual }) => actual === 1).length;
  expect(thresholds.map(({ threshold }) => threshold)).toEqual(expect.arrayContaining([0.123, 0.5]));
  for (const { threshold, truePositives, falsePositives } of thresholds) {
    const flagged = ranked.filter(({ chance }) => chance > threshold);
    expect([truePositives, falsePositives]).toEqual([
      positives(flagged),
      flagged.length - positives(flagged),
    ]);
  }
  for (const [share, times] of lift)
    expect(times * share).toBeCloseTo(
      positives(ranked.slice(0, Math.round(share * ranked.length))) / positives(ranked),
      9,
    );
});

test.each([
  ['rmse', Math.sqrt(((4 - 7) ** 2 + 3 * (12 - 7) ** 2) / 4)],
  ['mae', (6 + 3 * 2) / 4],
])('the baseline under %s counts weights on both sides', (metric, expected) => {
  // The training rows have a weighted mean of 7, and a weighted median of 10.
  const data = {
    target: Float64Array.of(0, 10, 4, 12),
    weights: Float64Array.of(3, 7, 1, 3),
    classes: 0,
    metric,
  };
  expect(baselineScore(data, Int32Array.of(0, 1), Int32Array.of(2, 3))).toBeCloseTo(expected, 12);
});
