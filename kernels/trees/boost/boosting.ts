// One boosted tree at a time: measure the gradients, grow the tree, and add its leaves to the scores.
import { mix } from '../../common/mix';
import { allocate, allocateZeros, BOOSTING_ADDRESS } from '../base/arena';
import { chooseCells } from '../base/cells';
import { drawTreeFeatures, histogramBytes } from '../base/columns';
import { Cells, currentFit, paddedRows, TILE_ROWS } from '../base/fit';
import { allocateNodePool, Node, plantRoot } from '../base/node';
import { inParallel } from '../base/team';
import { addWorkspace, Workspace, workspaceOf } from '../base/workspace';
import { equipToDefer, growDeferred } from '../grow/deferred';
import { growLevels, MAX_TASK_ROWS } from '../grow/level-wise';
import { noteLeaves } from '../grow/partition';
import { ROUTE_SCRATCH_BYTES } from '../grow/route-rows';
import { allocateRoutes } from '../grow/routes';
import { allocateBitPlaces, LIST_BYTES } from '../grow/row-lists';
import { equipForTrees, growWholeTree } from '../grow/subtraction';
import { growSubtrees } from '../grow/subtrees';
import { sumSparseRoot } from '../grow/sum-columns';
import { OFFER_BYTES } from '../split/offers';
import { Booster, currentBooster, SLAB_ROWS, slabCount, slabEnd } from './booster';
import {
  chooseUnits,
  heldOutLossSlab,
  measureChanceGain,
  measureSlab,
  roundRows,
  SLAB_SUMS_BYTES,
  totalHeldOutLoss,
} from './gradients';
import { addLeavesByPlace, addLeavesByRow, keepLeavesOfRows } from './leaves';
import { listRows } from './sample';

function allocateLevels(): void {
  const fit = currentFit();
  const booster = currentBooster();
  const places = 1 << booster.streamedDepth;
  booster.places = allocate(paddedRows(), 2);
  booster.nodes = allocate(2 * places, 4);
  booster.nodeHistograms = allocate(places, 4);
  booster.histograms = allocate(places >> 1, histogramBytes());
  allocateRoutes(places >> 1);
  allocateBitPlaces();
  booster.steps = allocate(places, 8);
  if (fit.maxDepth <= booster.streamedDepth) return;
  booster.entries = allocate(fit.rows, 4);
  booster.spareEntries = allocate(fit.rows, 4);
  booster.entryEnds = allocate(places, 4);
}

/**
 * Returns the address of the scores, which the host then fills. `wide` must be set for weights, and for a loss with
 * hessians. The host then chooses a loss, and any other rules.
 */
export function beginBoosting(outputs: i32, wide: bool, streamedDepth: i32, key: u32): usize {
  const fit = currentFit();
  const booster = currentBooster();
  memory.fill(BOOSTING_ADDRESS, 0, offsetof<Booster>());
  booster.outputs = outputs;
  booster.key = key;
  booster.streamedDepth = streamedDepth;
  chooseCells(wide ? Cells.Wide : Cells.Narrow, 0, fit.rows);
  booster.scores = allocate(fit.rows, outputs * 8);
  booster.slabSums = allocate(slabCount(), SLAB_SUMS_BYTES);
  booster.sample = allocate(paddedRows() / TILE_ROWS, 8);
  booster.pool = allocateNodePool();
  if (streamedDepth > 0) allocateLevels();
  if (streamedDepth === 0 || fit.maxDepth > streamedDepth) keepLeavesOfRows();
  return booster.scores;
}

/** Returns where the host puts each row's label, as a double. */
export function allocateLabels(): usize {
  currentBooster().labels = allocate(currentFit().rows, 8);
  return currentBooster().labels;
}

/** Returns where the host puts each row's weight, as a double. This comes before the loss. */
export function allocateWeights(): usize {
  keepLeavesOfRows();
  currentBooster().weights = allocate(currentFit().rows, 8);
  return currentBooster().weights;
}

export function setNewtonRules(l2: f64, minHessian: f64, maxStep: f64): void {
  const fit = currentFit();
  fit.l2 = l2;
  fit.minHessian = minHessian;
  fit.maxStep = maxStep;
  fit.absentLevelsRight = false;
}

/** Every level must be streamed. */
export function setSymmetric(): void {
  const booster = currentBooster();
  booster.symmetric = true;
  booster.offers = allocate(currentFit().features, OFFER_BYTES);
}

function equipForLevels(space: Workspace): void {
  const depth = currentBooster().streamedDepth;
  if (space !== workspaceOf(0)) space.partials = allocate(max(1, (1 << depth) >> 2), histogramBytes());
  space.rowMasks = allocate(MAX_TASK_ROWS / TILE_ROWS, 8);
  space.rowList = allocateZeros(1, LIST_BYTES);
  space.routeScratch = allocate(1, ROUTE_SCRATCH_BYTES);
}

function addThread(): void {
  const space = addWorkspace();
  if (currentBooster().streamedDepth > 0) equipForLevels(space);
  else if (currentFit().workspaces === 1) equipForTrees(space);
  else if (currentFit().workspaces === 2) equipToDefer(workspaceOf(0));
}

function roundSlab(slab: i32, _thread: i32): void {
  roundRows(slab * SLAB_ROWS, slabEnd(slab), currentBooster().targetFactor);
}

function growUnstreamed(root: Node, threads: i32): void {
  const space = workspaceOf(0);
  inParallel(roundSlab, slabCount(), threads);
  currentBooster().histograms = space.histograms;
  if (space.histograms) sumSparseRoot(threads);
  growWholeTree(space, root, currentBooster().pool, listRows(space.entries, true), true);
  growDeferred(threads);
  noteLeaves(space, root, space.entries, space.spareEntries, listRows(space.entries, false));
}

/** Grows the tree of each output in turn, on targets times `factor`. The next tree replaces it. */
export function boostTree(factor: f64, stepSize: f64, threads: i32): Node {
  const fit = currentFit();
  const booster = currentBooster();
  const iteration = booster.iteration;
  const output = booster.output;
  booster.targetFactor = factor;
  fit.stepSize = stepSize;

  const iterationKey = mix(booster.key, iteration);
  const treeKey = mix(iterationKey, output + 1);
  booster.sampleKey = mix(iterationKey, 0);
  drawTreeFeatures(mix(treeKey, 0));
  while (fit.workspaces < threads) addThread();

  if (iteration === 0 && output === 0) inParallel(measureSlab, slabCount(), threads);
  chooseUnits(factor);
  if (fit.levelSmoothing > 0) measureChanceGain(factor);

  const root = plantRoot(booster.pool, mix(treeKey, 1));
  if (booster.streamedDepth === 0) growUnstreamed(root, threads);
  else {
    growLevels(root, threads);
    if (fit.leafOfRow) growSubtrees(threads);
  }
  booster.treeScores = booster.scores + ((usize(output) * fit.rows) << 3);
  booster.output = (output + 1) % booster.outputs;
  booster.iteration += i32(booster.output === 0);
  if (fit.leafOfRow) addLeavesByRow(root, threads);
  else addLeavesByPlace(threads);
  return root;
}

/** The summed loss of the rows that are held out for early stopping. */
export function heldOutLoss(threads: i32): f64 {
  inParallel(heldOutLossSlab, slabCount(), threads);
  return totalHeldOutLoss();
}
