// Runs the iterations of one boosted fit. Each depends on those before it alone, so the first trees are the
// trees that a member with fewer iterations would grow.
import type { TrainingSet } from '../../model/matrix.js';
import { streamKey, uniform } from '../../support/random.js';
import type { FitContext } from '../learner.js';
import { binFeatures } from '../trees/binning.js';
import { type Engine, withEngine } from '../trees/engine.js';
import type { MemberModel } from '../trees/family.js';
import { possibleLeaves, sizeGuard } from '../trees/limits.js';
import { featuresPerNode } from '../trees/params.js';
import { type GrownTree, readTree, sharesOf } from '../trees/read-tree.js';
import { contextFor, sizeOf } from '../trees/size.js';
import { estimateBoosting, streamedDepth } from './estimate.js';
import { type Objective, objectiveOf } from './objective.js';
import { type BoostingParams, longestOf } from './params.js';

/** With fewer rows for each thread, waiting for the others costs more than they give. */
const MIN_THREAD_ROWS = 8192;

interface Boosted {
  grown: GrownTree[];
  /** After each iteration, how many iterations a fit that ended there would keep. */
  kept: number[];
}

/** The share of the rows to hold out: none when early stopping is off, or would leave either part empty. */
function heldOutShare(rows: number, params: BoostingParams, key: number, context: FitContext): number {
  if (params.earlyStoppingRounds === 0) return 0;
  const isHeldOut = (row: number): boolean => uniform(key, row) < params.validationFraction;
  for (let row = 1; row < rows; row++) if (isHeldOut(row) !== isHeldOut(0)) return params.validationFraction;
  context.warn('no-early-stopping', `${rows} rows are too few to set some aside, so early stopping is off.`);
  return 0;
}

/** Tells the kernels everything but the bins. Returns true when rows are held out for early stopping. */
function prepare(
  engine: Engine,
  train: TrainingSet,
  params: BoostingParams,
  objective: Objective,
  context: FitContext,
): boolean {
  const { kernels } = engine;
  const { rows, features } = train;
  const { loss, base, wide, leafScale } = objective;
  const treeFeatures = Math.max(1, Math.round(params.colsampleByTree * features.length));
  kernels.setGrowth(
    params.maxDepth,
    2 * possibleLeaves(params, rows),
    params.minInstancesPerNode,
    params.minInfoGain / leafScale / leafScale,
    featuresPerNode(params.featureSubsetStrategy, treeFeatures, 'all'),
  );
  const streamed = streamedDepth(params.maxDepth, features.length, wide);
  const scores = kernels.beginBoosting(
    loss,
    base.length,
    wide,
    streamed,
    streamKey(context.seed, 'boosting'),
  );
  objective.writeScores(engine.doubles(scores, rows * base.length));
  if (train.classes > 0) engine.doubles(kernels.labelsAddress(), rows).set(train.target);
  if (params.method === 'newton')
    kernels.setNewtonRules(params.regParam, params.minChildWeight, objective.maxStep);

  const heldOutKey = streamKey(context.seed, 'early-stopping');
  const heldOut = heldOutShare(rows, params, heldOutKey, context);
  kernels.setSampling(params.subsamplingRate, treeFeatures, heldOutKey, heldOut);
  return heldOut > 0;
}

function boost(
  engine: Engine,
  train: TrainingSet,
  params: BoostingParams,
  objective: Objective,
  context: FitContext,
): Boosted {
  const { kernels } = engine;
  const bins = binFeatures(engine, train, params.maxBins, 'tiles', context);
  const stopsEarly = prepare(engine, train, params, objective, context);
  const reading = { bins, maxDepth: params.maxDepth, classes: 0, centre: 0, scale: objective.leafScale };
  const outputs = objective.base.length;
  const guard = sizeGuard();
  const boosted: Boosted = { grown: [], kept: [] };
  let best = { iterations: 0, loss: Infinity };

  for (let iteration = 0; iteration < params.numIterations; iteration++) {
    const threads = Math.min(context.threads(), Math.ceil(train.rows / MIN_THREAD_ROWS));
    const stepSize = params.method === 'spark' && iteration === 0 ? 1 : params.learningRate;
    for (let output = 0; output < outputs; output++) {
      const root = kernels.boostTree(iteration, output, objective.targetFactor(iteration), stepSize, threads);
      const grown = readTree(new DataView(engine.memory.buffer), root, reading);
      if (outputs > 1) grown.tree.output = output;
      guard(grown.tree);
      boosted.grown.push(grown);
    }
    const loss = stopsEarly ? kernels.heldOutLoss(threads) : 0;
    if (!stopsEarly || loss < best.loss) best = { iterations: iteration + 1, loss };
    boosted.kept.push(best.iterations);
    if (stopsEarly && iteration + 1 - best.iterations >= params.earlyStoppingRounds) break;
  }
  return boosted;
}

export function boostMembers(
  train: TrainingSet,
  members: BoostingParams[],
  context: FitContext,
): MemberModel[] {
  const params = longestOf(members);
  const objective = objectiveOf(train, params);
  const { seconds } = estimateBoosting(members, sizeOf(train));
  const { grown, kept } = withEngine((engine) =>
    boost(engine, train, params, objective, contextFor(engine, context, params.seed, seconds)),
  );
  const { link, base, scale } = objective;
  return members.map(({ numIterations }, member) => {
    const own = grown.slice(0, kept[Math.min(numIterations, kept.length) - 1] * base.length);
    const importances = [
      ...sharesOf(
        own.map(({ gains }) => gains),
        train.features.length,
      ),
    ];
    return {
      member,
      model: { form: 'trees', link, base, scale, trees: own.map(({ tree }) => tree), importances },
    };
  });
}
