// Apart from the metrics themselves, as the dashboard's script needs it and cannot load their kernel.
import type { MetricName } from './types.js';

export function higherIsBetter(metric: MetricName): boolean {
  return metric !== 'rmse' && metric !== 'mae' && metric !== 'logLoss';
}
