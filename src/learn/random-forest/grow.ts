// Grows one forest, and cuts each member of a family out of it. A tree's rows and a node's features depend on
// their position alone, so the first trees, stopped at any depth, are the trees that the member would grow.

import type { TreeEnsemble } from '../../model/fitted.js';
import { outputsPerRow, type TrainingSet } from '../../model/matrix.js';
import { streamKey } from '../../support/random.js';
import type { FitContext } from '../learner.js';
import { findBins } from '../trees/binning.js';
import { type Engine, withEngine } from '../trees/engine.js';
import type { MemberModel } from '../trees/family.js';
import { importancesOf } from '../trees/importances.js';
import { possibleLeaves, sizeGuard } from '../trees/limits.js';
import { loadBins } from '../trees/load-bins.js';
import { maxLevels } from '../trees/params.js';
import { type GrownTree, nodeBytes, readTree } from '../trees/read-tree.js';
import { contextFor, sizeOf } from '../trees/size.js';
import { meanWeight, measureTarget, writeScaled } from '../trees/target.js';
import { estimateForest } from './estimate.js';
import { type ForestParams, largestOf, nodeFeatures } from './params.js';

/** A wave has several trees for each thread, which evens out their sizes, while their nodes fit these bytes. */
const TREES_PER_THREAD = 4;
const WAVE_BYTES = 64e6;
const MAX_NODE_BYTES = 1e9;

/** The members of one depth, and the trees read for them so far. */
interface Cut {
  maxDepth: number;
  numTrees: number;
  grown: GrownTree[];
}

function cutsOf(members: ForestParams[]): Cut[] {
  return [...new Set(members.map(({ maxDepth }) => maxDepth))].map((maxDepth) => {
    const { numTrees } = largestOf(members.filter((member) => member.maxDepth === maxDepth));
    return { maxDepth, numTrees, grown: [] };
  });
}

/** Hands the kernels the target, and returns how to turn their values back. */
function loadTarget(
  engine: Engine,
  train: TrainingSet,
  params: ForestParams,
  seed: number,
): { centre: number; scale: number } {
  const { kernels } = engine;
  const { target, rows, classes } = train;
  const weights = train.weights ? engine.copyIn(Float64Array.from(train.weights)) : 0;
  const begin = (wide: boolean): Float64Array => {
    const bootstrap = params.bootstrap ?? params.numTrees > 1;
    const key = streamKey(seed, 'forest');
    return engine.doubles(kernels.beginForest(key, params.subsamplingRate, bootstrap, classes, wide), rows);
  };
  if (classes === 0) {
    const measured = measureTarget(train, 'forest');
    writeScaled(target, measured, 0, begin(measured.wide));
    kernels.takeTargets(weights);
    return measured;
  }
  begin(false).set(target);
  // Spark's bound: the most levels whose subsets fit maxBins.
  kernels.takeClasses(
    weights,
    params.impurity === 'entropy',
    Math.floor(Math.log2(maxLevels(params) / 2 + 1) + 1),
  );
  return { centre: 0, scale: 1 };
}

function growCuts(
  engine: Engine,
  train: TrainingSet,
  params: ForestParams,
  cuts: Cut[],
  context: FitContext,
): void {
  const { kernels } = engine;
  const { classes } = train;
  const bins = findBins(engine, train, params.maxBins, context);
  loadBins(engine, bins, train.rows, 'rows', context);
  kernels.setSplitRules(params.randomThresholds, 0);
  const { centre, scale } = loadTarget(engine, train, params, context.seed);
  const maxNodes = 2 * possibleLeaves(params, train.rows);
  const treeBytes = maxNodes * nodeBytes(classes);
  const minGain = (params.minInfoGain * meanWeight(train)) / scale / scale;
  const features = nodeFeatures(params, bins.length, classes);
  const guard = sizeGuard();

  for (let first = 0; first < params.numTrees; ) {
    const threads = Math.max(1, Math.min(context.threads(), Math.floor(MAX_NODE_BYTES / treeBytes)));
    const perThread = Math.max(1, Math.min(TREES_PER_THREAD, Math.floor(WAVE_BYTES / treeBytes / threads)));
    const count = Math.min(params.numTrees - first, threads * perThread);
    const depth = Math.max(...cuts.filter((cut) => cut.numTrees > first).map((cut) => cut.maxDepth));
    kernels.setGrowth(depth, maxNodes, params.minInstancesPerNode, minGain, features);
    kernels.growWave(first, count, Math.min(threads, count));

    const memory = engine.view();
    for (const { maxDepth, numTrees, grown } of cuts) {
      for (let index = 0; index < count && first + index < numTrees; index++) {
        const own = readTree(memory, kernels.waveRoot(index), { bins, maxDepth, classes, centre, scale });
        guard(own.tree);
        grown.push(own);
      }
    }
    first += count;
  }
}

/** As in Spark, each tree has an equal say in the importances. */
function ensembleOf(grown: GrownTree[], { classes, features }: TrainingSet): TreeEnsemble {
  return {
    form: 'trees',
    link: 'identity',
    base: new Array(outputsPerRow(classes)).fill(0),
    scale: 1 / grown.length,
    trees: grown.map(({ tree }) => tree),
    importances: importancesOf(grown, features, true),
  };
}

/** The members' models, in groups of one depth. */
export function growForests(
  train: TrainingSet,
  members: ForestParams[],
  context: FitContext,
): MemberModel[][] {
  const params = largestOf(members);
  const cuts = cutsOf(members);
  const { seconds } = estimateForest(members, sizeOf(train));
  withEngine((engine) =>
    growCuts(engine, train, params, cuts, contextFor(engine, context, params.seed, seconds)),
  );
  return cuts.map(({ maxDepth, grown }) =>
    members.flatMap((own, member) =>
      own.maxDepth === maxDepth ? [{ member, model: ensembleOf(grown.slice(0, own.numTrees), train) }] : [],
    ),
  );
}
