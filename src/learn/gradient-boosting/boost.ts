// Runs the iterations of one boosted fit. Each depends on those before it alone, so the first trees are the
// trees that a member with fewer iterations would grow.

import type { Tree, TreeEnsemble } from '../../model/fitted.js';
import type { TrainingSet } from '../../model/matrix.js';
import type { FitContext } from '../learner.js';
import { type Engine, withEngine } from '../trees/engine.js';
import { importancesOf } from '../trees/importances.js';
import { sizeGuard } from '../trees/limits.js';
import { type GrownTree, readTree } from '../trees/read-tree.js';
import { contextFor, sizeOf } from '../trees/size.js';
import { estimateBoosting } from './estimate.js';
import { MIN_THREAD_ROWS } from './growth.js';
import { objectiveOf } from './losses.js';
import type { Objective } from './objectives.js';
import type { BoostingParams } from './params.js';
import { type Prepared, prepare } from './prepare.js';

interface Progress extends Prepared {
  guard(tree: Tree): void;
  grown: GrownTree[];
  iterations: number;
  /** What a fit that ended now would keep. */
  best: { iterations: number; loss: number };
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
    const { link, scale } = this.#objective;
    const { base, grown, best } = withEngine((engine) => this.#growTo(engine, iterations));
    const kept = grown.slice(0, best.iterations * base.length);
    const importances = importancesOf(kept, this.#train.features, false);
    return { form: 'trees', link, base, scale, trees: kept.map(({ tree }) => tree), importances };
  }

  #begin(engine: Engine, context: FitContext): Progress {
    return {
      ...prepare(engine, this.#train, this.#params, this.#objective, context),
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

  #iterate(engine: Engine, progress: Progress, threads: number): void {
    const { kernels } = engine;
    const { method, learningRate } = this.#params;
    const { base, laterFactor } = this.#objective;
    const iteration = progress.iterations++;
    const stepSize = method === 'spark' && iteration === 0 ? 1 : learningRate;
    for (let output = 0; output < base.length; output++) {
      const root = kernels.boostTree(iteration > 0 ? laterFactor : 1, stepSize, threads);
      const grown = readTree(engine.view(), root, progress.units);
      if (base.length > 1) grown.tree.output = output;
      progress.guard(grown.tree);
      progress.grown.push(grown);
    }
    const loss = progress.stopsEarly ? kernels.heldOutLoss(threads) : 0;
    if (!progress.stopsEarly || loss < progress.best.loss)
      progress.best = { iterations: iteration + 1, loss };
  }
}
