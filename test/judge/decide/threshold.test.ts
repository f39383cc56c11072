import { expect, test } from 'vitest';
import { decide } from '../../../src/judge/decide/decide.js';
import { allScores, confusionMatrix } from '../../../src/judge/metrics/index.js';
import { oneThread, problemFrom } from '../../support/frames.js';
import { seeded } from '../../support/runs.js';

/** Synthetic rows whose predictions are their true chances. */
function problem(rows, chanceOf) {
  const { uniform } = seeded(3);
  const chances = Array.from({ length: rows }, () => chanceOf(uniform()));
  const data = problemFrom(
    { chances },
    chances.map((chance) => +(uniform() < chance)),
    2,
  );
  const predictions = Float64Array.from(data.train, (row: number) => chances[row]);
  const scored = { target: data.target.subarray(0, predictions.length), predictions, classes: 2 };
  return {
    data,
    scored,
    decideBy: (aim) => decide(data, { rows: data.train, predictions }, aim, oneThread),
    at: (threshold) => allScores({ ...scored, threshold }),
  };
}

const rare = problem(1200, (u) => Math.round(450 * u ** 2) / 1000);
const everyThreshold = [0, ...new Set(rare.scored.predictions)];
const everyScore = everyThreshold.map(rare.at);

test.each([
  ['recall', 0.8, 'precision'],
  ['precision', 0.3, 'recall'],
])('reaches a %s of %d with the best %s that any threshold has', (aim, least, other) => {
  const { threshold, warnings } = rare.decideBy({ threshold: { [aim]: least } });
  expect(warnings).toEqual([]);
  expect(rare.at(threshold)[aim]).toBeGreaterThanOrEqual(least);
  expect(rare.at(threshold)[other]).toBe(
    Math.max(...everyScore.filter((s) => s[aim] >= least).map((s) => s[other])),
  );
});

test('finds the least cost, which for true chances is near the ratio of the costs', () => {
  const aim = { threshold: { falsePositiveCost: 1, falseNegativeCost: 4 } };
  const cost = (threshold) => {
    const [[, falseAlarms], [misses]] = confusionMatrix({ ...rare.scored, threshold });
    return falseAlarms + 4 * misses;
  };
  expect(cost(rare.decideBy(aim).threshold)).toBe(Math.min(...everyThreshold.map(cost)));
  expect(problem(30_000, (u) => u).decideBy(aim).threshold).toBeCloseTo(1 / 5, 1);
});

test('warns of an aim that no threshold meets, and takes the nearest', () => {
  const { threshold, warnings } = rare.decideBy({ threshold: { precision: 0.95 } });
  expect(warnings).toMatchObject([
    { code: 'threshold-unmet', details: { threshold, precision: rare.at(threshold).precision } },
  ]);
  expect(warnings[0].message).toContain('a precision of 95%');
  expect(rare.scored.predictions.filter((chance) => chance > threshold).length).toBeGreaterThanOrEqual(10);
});

test('keeps the default, and names the better threshold when it finds few of the positives', () => {
  const { threshold, warnings } = rare.decideBy({});
  expect(threshold).toBeUndefined();
  const best = rare.decideBy({ threshold: { maximize: 'f1' } }).threshold;
  expect(warnings).toMatchObject([{ code: 'low-recall', details: { threshold: best, defaultRecall: 0 } }]);
  expect(warnings[0].details.f1).toBe(Math.max(...everyScore.map(({ f1 }) => f1)));
  expect(problem(1200, (u) => u).decideBy({}).warnings).toEqual([]);
});

test("takes a number as it is, and the experiment's before the learner's", () => {
  expect(rare.decideBy({ threshold: 0.5, learnerThreshold: 0.2 })).toMatchObject({
    threshold: 0.5,
    warnings: [],
  });
  expect(rare.decideBy({ learnerThreshold: 0.9 })).toMatchObject({ threshold: 0.9, warnings: [] });
  expect(decide(rare.data, undefined, { threshold: 0 }, oneThread).threshold).toBe(0);
  expect(() => decide(rare.data, undefined, { threshold: { recall: 0.5 } }, oneThread)).toThrow(
    /2 or more folds/,
  );
});
