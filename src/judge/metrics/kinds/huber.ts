import { type Metric, meanLoss, type Truth } from '../metric.js';

const HALVINGS = 60;

const deltaOf = ({ metricParams }: Truth): number => metricParams?.huberDelta ?? 1;

export const huber: Metric = {
  label: 'Huber loss',
  task: 'regression',
  ...meanLoss((scored) => {
    const delta = deltaOf(scored);
    return (row) => {
      const error = Math.abs(scored.target[row] - scored.predictions[row]);
      return error <= delta ? (error * error) / 2 : delta * (error - delta / 2);
    };
  }),
  /** Bisects for the place where the clipped errors cancel. */
  bestConstant(truth) {
    const { target, weights } = truth;
    const delta = deltaOf(truth);
    let [low, high] = [target[0], target[0]];
    for (const value of target) [low, high] = [Math.min(low, value), Math.max(high, value)];
    for (let halving = 0; halving < HALVINGS; halving++) {
      const middle = (low + high) / 2;
      let pull = 0;
      for (let row = 0; row < target.length; row++)
        pull += (weights ? weights[row] : 1) * Math.max(-delta, Math.min(delta, target[row] - middle));
      if (pull > 0) low = middle;
      else high = middle;
    }
    return high;
  },
};
