import { expect, test } from 'vitest';
import { blend } from '../../../src/judge/sweep/blend.js';

test('the blend and its single rival are both chosen without the fold that scores them', () => {
  // Two folds of one row, whose targets are 0, so a prediction's size is its RMSE.
  const data = {
    train: Int32Array.of(0, 1),
    target: new Float64Array(2),
    classes: 0,
    metric: 'rmse',
    folds: { count: 2, scoredIn: Int8Array.of(0, 1) },
  };
  const finalists = [
    [1, 3],
    [-3, -2],
  ].map((byFold) => byFold.map((prediction) => Float64Array.of(prediction)));
  const request = { folds: [0, 1], keptRows: 1, mostMembers: 2, atBestF1: false };
  const { leads, singleLeads } = blend(data, { ...request, finalists, blind: [finalists, finalists] });

  // Fold 2 prefers the second finalist, which is 2 worse on fold 1. Fold 1 prefers the first.
  expect(singleLeads).toEqual([2, 0]);
  // Weights of 2/5 and 3/5 cancel on fold 2, and give -1.4 on fold 1. Those of 3/4 and 1/4 give 1.75 on fold 2.
  expect(leads[0]).toBeCloseTo(1.4 - 1, 12);
  expect(leads[1]).toBeCloseTo(1.75 - 3, 12);
});
