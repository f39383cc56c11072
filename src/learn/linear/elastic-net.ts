import { type Coordinates, coordinatesOf, lossIn } from './coordinates.js';
import type { Design } from './design.js';
import type { Loss } from './pass.js';

export interface ElasticNetOptions {
  /** The penalty is l1 |b| + l2 b² / 2, where b is a weight, times its column's deviation with `standardization`. */
  l1: number;
  l2: number;
  standardization: boolean;
  fitIntercept: boolean;
  dropLast: boolean;
}

/** A penalised problem in well-scaled coordinates. The strengths are for each column, and 0 for the intercept. */
export interface ElasticNet {
  coordinates: Coordinates;
  l1: Float64Array;
  l2: Float64Array;
}

/** As in Spark, a constant column gets no weight. */
export function elasticNet(design: Design, deviations: Float64Array, options: ElasticNetOptions): ElasticNet {
  const { standardization, fitIntercept, dropLast } = options;
  // Scaling by the penalty's curvature too stops a tiny column's L2 term from dwarfing all else.
  const floor = standardization ? 0 : Math.sqrt(options.l2);
  const coordinates = coordinatesOf(
    design,
    (column) => (deviations[column] > 0 ? 1 / Math.hypot(deviations[column], floor) : 0),
    { fitIntercept, dropLast, centred: fitIntercept },
  );
  const penalised = coordinates.factors.map((factor, column) => {
    if (column === design.width) return 0;
    return standardization ? 1 : factor;
  });
  return {
    coordinates,
    l1: penalised.map((unit) => options.l1 * unit),
    l2: penalised.map((unit) => options.l2 * unit * unit),
  };
}

/** The smooth part of the objective: the loss and the L2 penalty. */
export function smoothObjective({ coordinates, l2 }: ElasticNet, loss: Loss): Loss {
  const unpenalised = lossIn(coordinates, loss);
  return (point, gradient) => {
    let value = unpenalised(point, gradient);
    for (let i = 0; i < point.length; i++) {
      const slope = l2[i % l2.length] * point[i];
      gradient[i] += slope;
      value += (slope * point[i]) / 2;
    }
    return value;
  };
}
