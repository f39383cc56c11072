import { type Metric, meanLoss } from '../metric.js';

/** Spark's bound, which keeps the loss of a confident mistake finite. */
const LEAST_PROBABILITY = 1e-15;

export const logLoss: Metric = {
  label: 'Log-loss',
  task: 'classification',
  ...meanLoss(({ target, predictions, classes }) => (row) => {
    const actual = target[row];
    let probability = classes === 2 ? predictions[row] : predictions[row * classes + actual];
    if (classes === 2 && actual === 0) probability = 1 - probability;
    return -Math.log(Math.max(probability, LEAST_PROBABILITY));
  }),
};
