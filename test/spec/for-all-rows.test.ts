import { expect, test } from 'vitest';
import { forAllRows } from '../../src/spec/portfolio.js';

test.each([
  ['a booster gets more trees', { numIterations: 100, regParam: 3 }, 0, { numIterations: 200, regParam: 3 }],
  ["a ridge's penalty is shared over more rows", { regParam: 0.8 }, 0, { regParam: 0.2 }],
  ['a lasso is left alone', { regParam: 0.8, elasticNetParam: 1 }, 0, { regParam: 0.8, elasticNetParam: 1 }],
  ["the spec's own model is left alone", { regParam: 0.8 }, undefined, { regParam: 0.8 }],
])('on four times the rows, %s', (_, params, ladder, expected) => {
  expect(forAllRows({ learner: 'any', params, ladder }, 0.25).params).toEqual(expected);
});
