import { distances, meanDistances as meanPlainDistances } from '../../support/row-kernel.js';
import { type MeanDistances, type Scored, totalWeight } from './metric.js';

export const meanDistances: MeanDistances = (a, b, weights) => {
  if (!weights) return meanPlainDistances(a, b);
  let [signed, absolute, squared] = [0, 0, 0];
  for (let row = 0; row < a.length; row++) {
    const distance = a[row] - (typeof b === 'number' ? b : b[row]);
    signed += weights[row] * distance;
    absolute += weights[row] * Math.abs(distance);
    squared += weights[row] * distance * distance;
  }
  const rows = totalWeight({ target: a, weights });
  return { signed: signed / rows, absolute: absolute / rows, squared: squared / rows };
};

/** What each prediction falls short by. */
export function residualsOf({ target, predictions }: Scored): Float64Array {
  return distances(target, predictions, 'signed');
}
