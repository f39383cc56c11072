import type { LinearModel } from '../../model/fitted.js';
import { outputsPerRow, type TrainingSet } from '../../model/matrix.js';
import type { FitContext } from '../learner.js';
import { Blocks } from '../linear/blocks.js';
import { type Coordinates, modelAt } from '../linear/coordinates.js';
import { designOf, deviationsOf } from '../linear/design.js';
import { elasticNet, smoothObjective } from '../linear/elastic-net.js';
import { attempt, type Fitted, sharedPaths, stopsAlong } from '../linear/family.js';
import { hasStopped, warnIfCutShort } from '../linear/params.js';
import { logLoss, meanLoss } from '../linear/pass.js';
import { minimise } from '../linear/quasi-newton.js';
import { type LogisticParams, penaltyOf } from './params.js';

/** Members that differ only in when they stop share one solver run. Every run starts cold. */
export function solverRuns(members: LogisticParams[]): number[][] {
  return sharedPaths(members, ['maxIter', 'tol', 'threshold']);
}

export function* fitLogistic(
  train: TrainingSet,
  members: LogisticParams[],
  context: FitContext,
): Generator<Fitted> {
  const design = designOf(train);
  const deviations = deviationsOf(design, 'sample');
  const outputs = outputsPerRow(train.classes);
  const loss = meanLoss(new Blocks(design, outputs, 'many'), logLoss);
  const counts = classCounts(train);
  const oneClass = counts.includes(train.rows);
  if (oneClass) {
    context.warn(
      'one-class',
      'The training rows of a fit hold only one class, so logistic-regression predicts a constant there. ' +
        'Use fewer folds, or more rows of the rarer classes.',
    );
  }

  for (const group of solverRuns(members)) {
    const params = members[group[0]];
    const net = elasticNet(design, deviations, { ...params, ...penaltyOf(params) });
    const start = new Float64Array(outputs * (design.width + 1));
    priorIntercepts(counts).forEach((intercept, output) => {
      if (params.fitIntercept) start[output * (design.width + 1) + design.width] = intercept;
    });
    const path = minimise({
      smooth: smoothObjective(net, loss),
      l1: net.l1,
      start,
      corrections: params.corrections,
    });
    const stops = stopsAlong(
      path,
      group,
      (member, iterate) => oneClass || hasStopped(members[member], iterate),
    );
    for (const [member, end] of stops) {
      warnIfCutShort(members[member], end, context);
      yield attempt(member, () => classifierAt(net.coordinates, end.point, members[member].threshold));
    }
  }
}

function classCounts({ target, rows, classes }: TrainingSet): Int32Array {
  const counts = new Int32Array(classes);
  for (let row = 0; row < rows; row++) counts[target[row] | 0]++;
  return counts;
}

/** Spark's starting point. Its smoothing for many classes also keeps an absent one of two finite. */
function priorIntercepts(counts: Int32Array): number[] {
  if (counts.length > 2) return Array.from(counts, Math.log1p);
  const smoothing = +counts.includes(0);
  return [Math.log((counts[1] + smoothing) / (counts[0] + smoothing))];
}

function classifierAt(coordinates: Coordinates, point: Float64Array, threshold: number): LinearModel {
  if (coordinates.design.train.classes === 2)
    return { ...modelAt(coordinates, point, 'logistic'), threshold };
  const model = modelAt(coordinates, point, 'softmax');
  // Softmax ignores a shift common to all classes, so the intercepts are centred, as Spark's are.
  const mean = model.intercepts.reduce((total, intercept) => total + intercept) / model.intercepts.length;
  return { ...model, intercepts: model.intercepts.map((intercept) => intercept - mean) };
}
