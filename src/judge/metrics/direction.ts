import { InputError } from '../../support/errors.js';
import { isMetric, METRICS, type MetricName } from './table.js';

/** The name may come from a store that a later release wrote, and a guess could crown the worse model. */
export function higherIsBetter(metric: MetricName): boolean {
  if (isMetric(metric)) return METRICS[metric].better === 'higher';
  throw new InputError('newer-format', `This Fanfold does not know the metric "${metric}". Upgrade Fanfold.`);
}
