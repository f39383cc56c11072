// Chooses between solving from the Gram matrix and reading the rows at each iteration.
import type { Deviation } from '../linear/design.js';
import type { Shape } from '../linear/size.js';
import { MOST_NORMAL_COLUMNS, type RegressionParams } from './params.js';

export const USUAL_ITERATIONS = 50;
/** A Gram matrix of this many columns is factorised in a few milliseconds. */
const FEW_COLUMNS = 256;

export interface Route {
  gram: boolean;
  /** Whether a fit without L1 is solved exactly. */
  exact: boolean;
  /** Spark's solvers differ over which deviation they scale by. */
  deviation: Deviation;
}

export function routeOf({ solver }: RegressionParams, { rows, width, entries, hasSparse }: Shape): Route {
  const fits = width <= MOST_NORMAL_COLUMNS;
  if (solver === 'adaptive' || (hasSparse && solver !== 'normal')) {
    const exactProducts = rows * entries ** 2 + width ** 3 / 6;
    const gram = width <= FEW_COLUMNS || (fits && exactProducts <= 2 * USUAL_ITERATIONS * rows * entries);
    const exact = solver !== 'l-bfgs';
    return { gram, exact: gram && exact, deviation: exact ? 'population' : 'sample' };
  }
  const exact = fits && solver !== 'l-bfgs';
  return { gram: fits, exact, deviation: exact ? 'population' : 'sample' };
}
