import type { TrainingSet } from '../../model/matrix.js';
import type { FitContext } from '../learner.js';
import { Blocks } from '../linear/blocks.js';
import { modelAt } from '../linear/coordinates.js';
import { designOf, deviationsOf, moments } from '../linear/design.js';
import { elasticNet, smoothObjective } from '../linear/elastic-net.js';
import { attempt, type Fitted, sharedPaths, stopsAlong } from '../linear/family.js';
import { hasStopped, warnIfCutShort } from '../linear/params.js';
import { halfSquaredError, type Loss, meanLoss } from '../linear/pass.js';
import { minimise } from '../linear/quasi-newton.js';
import { solveExactly } from './exact.js';
import { gramObjective, gramOf } from './gram.js';
import { MOST_NORMAL_COLUMNS, type RegressionParams } from './params.js';

export const CORRECTIONS = 10;

export function solverRuns(members: RegressionParams[]): number[][] {
  return sharedPaths(members, ['maxIter', 'tol']);
}

export function* fitRegression(
  train: TrainingSet,
  members: RegressionParams[],
  context: FitContext,
): Generator<Fitted> {
  const design = designOf(train);
  const { mean, squares } = moments(train.target, train.rows, 'The target');
  const gram = design.width <= MOST_NORMAL_COLUMNS ? gramOf(design, mean) : undefined;
  const blocks = gram ? undefined : new Blocks(design, 1, 'many');

  for (const group of solverRuns(members)) {
    const params = members[group[0]];
    const normal = gram && params.solver !== 'l-bfgs';
    // Spark divides the target and regParam by the target's deviation. Its solvers differ over which deviation.
    const targetDeviation = Math.sqrt(squares / (normal ? train.rows : Math.max(train.rows - 1, 1)));
    const unit = targetDeviation || Math.abs(mean) || 1;
    const l1 = (params.regParam / unit) * params.elasticNetParam;
    const l2 = (params.regParam / unit) * (1 - params.elasticNetParam);
    const net = elasticNet(design, deviationsOf(design, normal ? 'population' : 'sample'), {
      ...params,
      l1,
      l2,
    });
    const smooth = gram
      ? gramObjective(gram, net, { mean, variance: squares / train.rows, unit })
      : smoothObjective(
          net,
          inUnitsOf(unit, meanLoss(blocks as Blocks, halfSquaredError), params.fitIntercept ? mean : 0),
        );
    const start = new Float64Array(design.width + 1);
    const modelOf = (member: number, point: Float64Array): Fitted => {
      const scaled = point.map((value) => value * unit);
      scaled[design.width] = mean;
      return attempt(member, () => modelAt(net.coordinates, scaled, 'identity'));
    };

    if (normal && l1 === 0) {
      const point = solveExactly(gram, net, smooth, start);
      for (const member of group) yield modelOf(member, point);
      continue;
    }
    const path = minimise({ smooth, l1: net.l1, start, corrections: CORRECTIONS });
    for (const [member, end] of stopsAlong(path, group, (member, at) => hasStopped(members[member], at))) {
      warnIfCutShort(members[member], end, context);
      yield modelOf(member, end.point);
    }
  }
}

/** The loss for the target `(y - origin) / unit`. */
function inUnitsOf(unit: number, loss: Loss, origin: number): Loss {
  return (weights, gradient) => {
    const original = weights.map((weight) => weight * unit);
    original[original.length - 1] += origin;
    const value = loss(original, gradient);
    for (let i = 0; i < gradient.length; i++) gradient[i] /= unit;
    return value / unit / unit;
  };
}
