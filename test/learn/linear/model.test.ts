import { expect, it } from 'vitest';
import { linearPredictor } from '../../../src/learn/linear/predict.js';
import { checkLinearModel } from '../../../src/model/check-linear.js';
import { UNSEEN } from '../../../src/model/matrix.js';
import { numeric } from './synthetic.js';

const number = { kind: 'numeric', fill: 2, scale: 1, weights: [1, 0, -1] };
const level = { kind: 'categorical', droppedLast: false, weights: [10, 40].map((w) => [w, w + 10, w + 20]) };
const model = { form: 'linear', link: 'softmax', intercepts: [100, 200, 300], terms: [number, level] };
const labels = [{ name: 'x' }, { name: 'kind', levels: ['a', 'b'] }];

it('fills a missing number, and adds nothing for an unseen level', () => {
  const features = [
    numeric([5, Number.NaN]),
    { kind: 'categorical' as const, codes: Int16Array.of(1, UNSEEN), levels: 2 },
  ];
  const raw = linearPredictor(checkLinearModel(model, labels, 3))({ rows: 2, features });
  expect([...raw]).toEqual([145, 250, 355, 102, 200, 298]);
});

it.each([
  [{ intercepts: [1, 2] }, /intercepts/],
  [{ link: 'logistic' }, /link/],
  [{ threshold: 2 }, /threshold/],
  [{ terms: [number] }, /terms/],
  [{ terms: [level, number] }, /"x"/],
  [{ terms: [{ ...number, fill: null }, level] }, /the term of "x"/],
  [{ terms: [{ ...number, weights: [1, 2, Number.POSITIVE_INFINITY] }, level] }, /weights/],
  [{ terms: [number, { ...level, weights: [[1, 2, 3]] }] }, /"kind"/],
])('refuses a stored model with %j', (damage, message) => {
  expect(() => checkLinearModel({ ...model, ...damage }, labels, 3)).toThrow(message);
});
