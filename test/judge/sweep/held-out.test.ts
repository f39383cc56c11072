import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkExperiment } from '../../../src/judge/checks/check-experiment.js';
import { refit } from '../../../src/judge/holdout/refit.js';
import { trainModel } from '../../../src/judge/sweep/experiment-data.js';
import { scoreFamily } from '../../../src/judge/sweep/score-family.js';
import { foldRows } from '../../../src/split/folds.js';
import { oneThread, problemFrom } from '../../support/frames.js';
import { syntheticRows } from '../../support/runs.js';

const CANDIDATES = [
  { learner: 'random-forest', params: { numTrees: 3, maxDepth: 4, maxBins: 8 } },
  { learner: 'gradient-boosting', params: { numIterations: 3, maxDepth: 3 } },
  { learner: 'linear-regression', params: { regParam: 0.1 } },
];

const dataOf = (rows) =>
  problemFrom(
    Object.fromEntries(['a', 'b', 'colour'].map((name) => [name, rows.map((row) => row[name])])),
    rows.map(({ y }) => y),
    0,
  );

const oddRow = fc.record({
  a: fc.option(fc.double({ min: -1e9, max: 1e9, noNaN: true })),
  b: fc.integer(),
  colour: fc.constantFrom('red', 'aaa never seen', null),
  y: fc.integer({ min: 100, max: 1000 }),
});

test('changing a row that a fold scores changes none of its encoders, bins, trees or weights', () => {
  const property = fc.property(
    fc.nat(1000),
    fc.constantFrom(...CANDIDATES),
    fc.nat(2),
    fc.nat(),
    oddRow,
    (seed, candidate, fold, place, odd) => {
      const rows = syntheticRows(120, seed);
      const problem = dataOf(rows);
      const { train, validation } = foldRows(problem.folds, problem.train, fold);
      const fitWithOddAt = (row) => trainModel(dataOf(rows.with(row, odd)), train, candidate, oneThread);
      const original = trainModel(problem, train, candidate, oneThread);
      expect(fitWithOddAt(validation[place % validation.length])).toEqual(original);
      expect(fitWithOddAt(train[place % train.length])).not.toEqual(original);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test('changing a holdout row changes no fold score and no final model', () => {
  const property = fc.property(
    fc.nat(1000),
    fc.constantFrom(...CANDIDATES),
    fc.integer({ min: 90, max: 119 }),
    oddRow,
    (seed, candidate, row, odd) => {
      const outcome = (rows) => {
        const problem = dataOf(rows);
        const { membersJson, figures } = refit(problem, { candidate }, oneThread);
        const { distributions } = checkExperiment(problem, { candidate, folds: [] }, oneThread);
        const scores = scoreFamily(
          problem,
          { fold: 0, members: [candidate], fraction: 1, keptRows: 10 },
          oneThread,
        );
        return { learnt: { membersJson, distributions, scores }, rmse: figures.holdout.rmse };
      };
      const rows = syntheticRows(120, seed);
      const [before, after] = [outcome(rows), outcome(rows.with(row, odd))];
      expect(after.learnt).toEqual(before.learnt);
      expect(after.rmse).not.toBe(before.rmse);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 25 });
});
