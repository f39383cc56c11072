// Poisson deviance is Tweedie's at a power of 1. The mean is the best constant under both.
import { type Metric, meanLoss, type Scored } from '../metric.js';

/** A learner without a log link may predict 0 or less. That must cost it dearly, and not void the fold. */
const LEAST_PREDICTION = 1e-10;

function deviance({ target, predictions }: Scored, power: number): (row: number) => number {
  return (row) => {
    const actual = target[row];
    const mean = Math.max(predictions[row], LEAST_PREDICTION);
    if (actual < 0) return Number.NaN;
    if (power === 1) return 2 * ((actual > 0 ? actual * Math.log(actual / mean) : 0) - actual + mean);
    if (power === 2) return 2 * (Math.log(mean / actual) + actual / mean - 1);
    const [one, two] = [1 - power, 2 - power];
    return 2 * (actual ** two / (one * two) - (actual * mean ** one) / one + mean ** two / two);
  };
}

export const poisson: Metric = {
  label: 'Poisson deviance',
  task: 'regression',
  ...meanLoss((scored) => deviance(scored, 1)),
};

export const tweedie: Metric = {
  label: 'Tweedie deviance',
  task: 'regression',
  ...meanLoss((scored) => deviance(scored, scored.metricParams?.tweediePower ?? 1.5)),
};
