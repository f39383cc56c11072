// The default sweep: a few unlike models, each on a ladder that finds its own best size.

import type { FeatureSet } from '../encode/fit-encoders.js';
import type { MetricParams } from '../judge/metrics/metric.js';
import type { MetricName } from '../judge/metrics/table.js';
import type { Encoding, Params } from '../model/model.js';
import type { Candidate } from './candidates.js';
import type { ExperimentSpec } from './schema.js';

export type Effort = NonNullable<ExperimentSpec['effort']>;

export interface TableShape {
  rows: number;
  features: FeatureSet;
  classes: number;
  metric: MetricName;
  metricParams?: MetricParams;
  folds: number;
  isOrdered: boolean;
}

export const mostMembers = (effort: Effort = 'balanced'): number =>
  ({ quick: 3, balanced: 5, best: 8 })[effort];

function iterations(first: number, most: number): number[] {
  const rungs = [];
  for (let rung = first; rung < most; rung *= 1.3) rungs.push(Number(rung.toPrecision(2)));
  return [...rungs, most];
}

export function defaultCandidates(shape: TableShape, _effort: Effort = 'balanced'): Candidate[] {
  const boosting = (params: Params): Candidate[] =>
    iterations(20, 2000).map((numIterations) => ({
      learner: 'gradient-boosting',
      params: {
        maxBins: 255,
        learningRate: 0.05,
        subsamplingRate: 0.8,
        colsampleByTree: 0.5,
        ...params,
        numIterations,
      },
      encoding: ['means'],
    }));
  const linear = (encoding: Encoding[]): Candidate[] =>
    [1, 0.1, 0.01, 0.001].map((regParam) => ({
      learner: shape.classes ? 'logistic-regression' : 'linear-regression',
      params: { regParam, maxCategories: 100 },
      encoding,
    }));
  if (shape.folds === 0) return boosting({ maxDepth: 6 }).slice(9, 10);
  return [linear(['means', 'curves']), boosting({ maxDepth: 4 }), boosting({ maxDepth: 7 })].flatMap(
    (rungs, ladder) => rungs.map((rung) => ({ ...rung, ladder })),
  );
}

/** A rung as it should be trained on all the rows, when it was chosen on this share of them. More rows bear more trees. */
export function forAllRows({ learner, params, encoding, ladder }: Candidate, share: number): Candidate {
  const { numIterations } = params;
  if (ladder === undefined || typeof numIterations !== 'number') return { learner, params, encoding };
  return {
    learner,
    params: { ...params, numIterations: Math.round(numIterations / Math.sqrt(share)) },
    encoding,
  };
}

/** The sweep for a table that has not been read yet, with each ladder cut where it usually ends. For estimates. */
export function expectedCandidates(
  shape: Pick<TableShape, 'rows' | 'features' | 'classes' | 'folds'>,
  effort?: Effort,
): Candidate[] {
  const all = defaultCandidates(
    { ...shape, metric: shape.classes > 0 ? 'logLoss' : 'rmse', isOrdered: false },
    effort,
  );
  return all.filter(
    ({ params: { numIterations = 0, learningRate = 0 } }) =>
      Number(numIterations) * Number(learningRate) <= 50,
  );
}
