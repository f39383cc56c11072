import type { Numbers } from '../../../model/matrix.js';
import { type Metric, meanLoss, type Truth, totalWeight } from '../metric.js';
import { descendingOrder } from '../order.js';

const shareOf = ({ metricParams }: Truth): number => metricParams?.quantile ?? 0.5;

/** The pinball loss. */
export const quantile: Metric = {
  label: 'Quantile loss',
  task: 'regression',
  ...meanLoss((scored) => {
    const share = shareOf(scored);
    return (row) => {
      const error = scored.target[row] - scored.predictions[row];
      return error > 0 ? share * error : (share - 1) * error;
    };
  }),
  bestConstant: (truth) => weightedQuantile(truth.target, shareOf(truth), truth.weights),
};

/** The value with `share` of the weight below it; where that falls between two values, their middle. */
export function weightedQuantile(values: Numbers, share: number, weights?: Numbers): number {
  const order = weights && descendingOrder(Float64Array.from(values)).reverse();
  const sorted = order ? Float64Array.from(order, (row) => values[row]) : values.toSorted();
  const wanted = share * totalWeight({ target: values, weights });
  for (let i = 0, below = 0; i < sorted.length - 1; i++) {
    below += weights && order ? weights[order[i]] : 1;
    if (below >= wanted) return below > wanted ? sorted[i] : (sorted[i] + sorted[i + 1]) / 2;
  }
  return sorted[sorted.length - 1];
}
