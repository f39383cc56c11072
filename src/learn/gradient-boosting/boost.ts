// Runs the iterations of one boosted fit. Each depends on those before it alone, so the first trees are the
// trees that a member with fewer iterations would grow.

import type { Tree, TreeEnsemble } from '../../model/fitted.js';
import type { TrainingSet } from '../../model/matrix.js';
import { streamKey, uniform } from '../../support/random.js';
import type { FitContext } from '../learner.js';
import { binFeatures } from '../trees/binning.js';
import { type Engine, withEngine } from '../trees/engine.js';
import { importancesOf } from '../trees/importances.js';
import { possibleLeaves, sizeGuard } from '../trees/limits.js';
import { featuresPerNode } from '../trees/params.js';
import { type GrownTree, readTree, type TreeUnits } from '../trees/read-tree.js';
import { contextFor, sizeOf } from '../trees/size.js';
import { estimateBoosting, streamedDepth } from './estimate.js';
import { type Objective, objectiveOf } from './objective.js';
import type { BoostingParams } from './params.js';

/** With fewer rows for each thread, waiting for the others costs more than they give. */
const MIN_THREAD_ROWS = 8192;

interface Progress {
  stopsEarly: boolean;
  units: TreeUnits;
  guard(tree: Tree): void;
  grown: GrownTree[];
  iterations: number;
  /** What a fit that ended now would keep. */
  best: { iterations: number; loss: number };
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

/** A fit that grows only as far as it is asked to. */
export class Boosting {
  readonly #train: TrainingSet;
  /** Of the longest fit that may be asked for. */
  readonly #params: BoostingParams;
  readonly #context: FitContext;
  readonly #objective: Objective;
  #progress: Progress | undefined;

  constructor(train: TrainingSet, params: BoostingParams, context: FitContext) {
    this.#train = train;
    this.#params = params;
    this.#context = context;
    this.#objective = objectiveOf(train, params);
  }

  /** The model of a fit of this many iterations. Each call must ask for at least as many as the last. */
  modelAfter(iterations: number): TreeEnsemble {
    const { link, base, scale } = this.#objective;
    const { grown, best } = withEngine((engine) => this.#growTo(engine, iterations));
    const kept = grown.slice(0, best.iterations * base.length);
    const importances = importancesOf(kept, this.#train.features, false);
    return { form: 'trees', link, base, scale, trees: kept.map(({ tree }) => tree), importances };
  }

  #begin(engine: Engine, context: FitContext): Progress {
    const params = this.#params;
    const bins = binFeatures(engine, this.#train, params.maxBins, 'tiles', context);
    return {
      stopsEarly: prepare(engine, this.#train, params, this.#objective, context),
      units: { bins, maxDepth: params.maxDepth, classes: 0, centre: 0, scale: this.#objective.leafScale },
      guard: sizeGuard(),
      grown: [],
      iterations: 0,
      best: { iterations: 0, loss: Infinity },
    };
  }

  #growTo(engine: Engine, iterations: number): Progress {
    const params = this.#params;
    const { seconds } = estimateBoosting([params], sizeOf(this.#train));
    const context = contextFor(engine, this.#context, params.seed, seconds);
    // Other work on this thread may have taken the kernels' memory since the last call.
    if (!this.#progress || engine.owner !== this.#progress) this.#progress = this.#begin(engine, context);
    const progress = this.#progress;
    engine.owner = progress;
    while (progress.iterations < iterations) {
      const idle = progress.iterations - progress.best.iterations;
      if (progress.stopsEarly && idle >= params.earlyStoppingRounds) break;
      this.#iterate(
        engine,
        progress,
        Math.min(context.threads(), Math.ceil(this.#train.rows / MIN_THREAD_ROWS)),
      );
    }
    return progress;
  }

  #iterate({ kernels, memory }: Engine, progress: Progress, threads: number): void {
    const { method, learningRate } = this.#params;
    const { base, targetFactor } = this.#objective;
    const iteration = progress.iterations++;
    const stepSize = method === 'spark' && iteration === 0 ? 1 : learningRate;
    for (let output = 0; output < base.length; output++) {
      const root = kernels.boostTree(iteration, output, targetFactor(iteration), stepSize, threads);
      const grown = readTree(new DataView(memory.buffer), root, progress.units);
      if (base.length > 1) grown.tree.output = output;
      progress.guard(grown.tree);
      progress.grown.push(grown);
    }
    const loss = progress.stopsEarly ? kernels.heldOutLoss(threads) : 0;
    if (!progress.stopsEarly || loss < progress.best.loss)
      progress.best = { iterations: iteration + 1, loss };
  }
}
