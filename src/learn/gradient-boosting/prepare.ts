// Tells the kernels everything about a boosted fit, up to its first tree.
import type { TrainingSet } from '../../model/matrix.js';
import { streamKey, uniform } from '../../support/random.js';
import type { FitContext } from '../learner.js';
import { type BinnedColumn, findBins } from '../trees/binning.js';
import type { Engine } from '../trees/engine.js';
import { possibleLeaves } from '../trees/limits.js';
import { loadBins } from '../trees/load-bins.js';
import { featuresPerNode } from '../trees/params.js';
import type { TreeUnits } from '../trees/read-tree.js';
import { meanWeight } from '../trees/target.js';
import { FEATURE_CELLS, type Shape, streamedDepth } from './growth.js';
import type { Objective } from './objectives.js';
import type { BoostingParams } from './params.js';

export interface Prepared {
  base: number[];
  units: TreeUnits;
  /** True when rows are held out for early stopping. */
  stopsEarly: boolean;
}

/** The share of the rows to hold out: none when early stopping is off, or would leave either part empty. */
function heldOutShare(rows: number, params: BoostingParams, key: number, context: FitContext): number {
  if (params.earlyStoppingRounds === 0) return 0;
  const isHeldOut = (row: number): boolean => uniform(key, row) < params.validationFraction;
  for (let row = 1; row < rows; row++) if (isHeldOut(row) !== isHeldOut(0)) return params.validationFraction;
  context.warn('no-early-stopping', `${rows} rows are too few to set some aside, so early stopping is off.`);
  return 0;
}

function shapeOf(columns: BinnedColumn[], rows: number, wide: boolean): Shape {
  const shape = { rows, valuesPerRow: 0, cellsInUse: 0, histogramBytes: 0 };
  for (const { count, sparse } of columns) {
    shape.valuesPerRow += sparse?.density ?? 1;
    shape.cellsInUse += count + 1;
    shape.histogramBytes += (sparse ? count + 1 : FEATURE_CELLS) * (wide ? 16 : 8);
  }
  return shape;
}

/** Returns the model's base. */
function loadTarget(
  engine: Engine,
  { rows, weights, offsets }: TrainingSet,
  objective: Objective,
  scores: number,
): number[] {
  const { kernels } = engine;
  const { base, leafScale } = objective;
  objective.writeScores(engine.doubles(scores, rows * base.length));
  objective.writeLabels?.(engine.doubles(kernels.allocateLabels(), rows));
  if (weights) engine.doubles(kernels.allocateWeights(), rows).set(weights);
  kernels[`use${objective.module}`](objective.parameter);
  if (offsets) return base.map(() => 0);
  const shift = kernels.centreResiduals();
  return shift === 0 ? base : [(base[0] / leafScale + shift) * leafScale];
}

export function prepare(
  engine: Engine,
  train: TrainingSet,
  params: BoostingParams,
  objective: Objective,
  context: FitContext,
): Prepared {
  const { kernels } = engine;
  const { rows } = train;
  const { wide, leafScale, gradientScale } = objective;
  const columns = findBins(engine, train, params.maxBins, context);
  const streamed = streamedDepth(params, shapeOf(columns, rows, wide));
  loadBins(engine, columns, rows, streamed > 0 ? 'strips' : 'rows', context);

  const treeFeatures = Math.max(1, Math.round(params.colsampleByTree * columns.length));
  kernels.setGrowth(
    params.maxDepth,
    2 * possibleLeaves(params, rows),
    params.minInstancesPerNode,
    (params.minInfoGain * meanWeight(train)) / gradientScale / gradientScale,
    featuresPerNode(params.featureSubsetStrategy, treeFeatures, 'all'),
  );
  kernels.setSplitRules(params.randomThresholds, params.categorySmoothing);
  const scores = kernels.beginBoosting(
    objective.base.length,
    wide,
    streamed,
    streamKey(context.seed, 'boosting'),
  );
  const base = loadTarget(engine, train, objective, scores);
  if (params.method === 'newton')
    kernels.setNewtonRules(params.regParam, params.minChildWeight, objective.maxStep);
  if (params.symmetric) kernels.setSymmetric();

  const heldOutKey = streamKey(context.seed, 'early-stopping');
  const heldOut = heldOutShare(rows, params, heldOutKey, context);
  kernels.setSampling(params.subsamplingRate, treeFeatures, heldOutKey, heldOut);
  const bins = columns.map(({ count, thresholds }) => ({ count, thresholds }));
  return {
    base,
    units: { bins, maxDepth: params.maxDepth, classes: 0, centre: 0, scale: leafScale },
    stopsEarly: heldOut > 0,
  };
}
