// One boosted tree at a time: measure the gradients, grow the tree, and add its leaves to the scores.
import { mix } from '../../common/mix';
import { allocate, BOOSTING_ADDRESS, clear, get, set } from '../base/arena';
import { Cells, chooseCells, currentFit, paddedRows, TILE_ROWS } from '../base/fit';
import { allocateNodePool, Node, plantRoot } from '../base/node';
import { drawItems, drawLimit } from '../base/random';
import { inParallel } from '../base/team';
import { addWorkspace, workspaceOf } from '../base/workspace';
import { growDepthFirst, WEIGHT_BITS } from '../grow/depth-first';
import { FEATURE_CELLS } from '../grow/histogram';
import { growLevels, nodeAt } from '../grow/level-wise';
import { ROUTE_SCRATCH_BYTES, routeRows } from '../grow/route-rows';
import { allocateRoutes } from '../grow/routes';
import {
  BLOCK_ROWS,
  Booster,
  blockCount,
  blockEnd,
  currentBooster,
  Loss,
  ofOutput,
  stepSign,
} from './booster';
import {
  BLOCK_SUMS_BYTES,
  chooseUnits,
  hasHessians,
  heldOutLossBlock,
  measureBlock,
  softmaxBlock,
  totalHeldOutLoss,
} from './gradients';

/** Returns the address of the scores, which the host then fills. */
export function beginBoosting(loss: Loss, outputs: i32, wide: bool, streamedDepth: i32, key: u32): usize {
  const fit = currentFit();
  const booster = currentBooster();
  memory.fill(BOOSTING_ADDRESS, 0, offsetof<Booster>());
  booster.loss = loss;
  booster.outputs = outputs;
  booster.key = key;
  booster.streamedDepth = streamedDepth;
  chooseCells(wide || hasHessians() ? Cells.Wide : Cells.Narrow, 0, fit.rows);
  booster.scores = allocate(fit.rows, outputs * 8);
  if (loss === Loss.Softmax) booster.probabilities = allocate(fit.rows, outputs * 8);
  if (loss !== Loss.Squared) booster.labels = allocate(fit.rows, 8);
  booster.blockSums = allocate(blockCount(), BLOCK_SUMS_BYTES);
  booster.pool = allocateNodePool();

  const places = 1 << streamedDepth;
  booster.places = allocate(paddedRows(), 2);
  booster.nodes = allocate(2 * places, 4);
  booster.nodeHistograms = allocate(places, 4);
  booster.histogramBytes = fit.features * FEATURE_CELLS * fit.cellBytes;
  booster.histograms = allocate(places >> 1, booster.histogramBytes);
  allocateRoutes(places >> 1);
  booster.steps = allocate(places, 8);
  if (fit.maxDepth > streamedDepth) {
    booster.entries = allocate(fit.rows, 4);
    booster.spareEntries = allocate(fit.rows, 4);
    booster.entryEnds = allocate(places, 4);
  }
  return booster.scores;
}

/** Where the host puts each row's class, as a double. */
export function labelsAddress(): usize {
  return currentBooster().labels;
}

export function setNewtonRules(l2: f64, minHessian: f64, maxStep: f64): void {
  const fit = currentFit();
  fit.l2 = l2;
  fit.minHessian = minHessian;
  fit.maxStep = maxStep;
  fit.absentLevelsRight = false;
}

export function setSampling(rowRate: f64, treeFeatures: i32, heldOutKey: u32, heldOutRate: f64): void {
  const booster = currentBooster();
  booster.sampleLimit = drawLimit(rowRate);
  booster.heldOutKey = heldOutKey;
  booster.heldOutLimit = drawLimit(heldOutRate);
  currentFit().treeFeatureCount = treeFeatures;
}

function routeBlock(block: i32, thread: i32): void {
  const space = workspaceOf(thread);
  routeRows(block * BLOCK_ROWS, blockEnd(block), space.rowMasks, space.routeScratch);
}

function addStepsBlock(block: i32, thread: i32): void {
  const booster = currentBooster();
  const scores = ofOutput(booster.scores, booster.output);
  const steps = booster.steps;
  const places = booster.places;
  routeBlock(block, thread);
  for (let row = block * BLOCK_ROWS, end = blockEnd(block); row < end; row++) {
    set<f64>(scores, row, get<f64>(scores, row) + get<f64>(steps, get<u16>(places, row)));
  }
  // Measuring now, while the block is in the cache, saves the next tree a pass.
  if (booster.loss === Loss.Squared) measureBlock(block, thread);
}

function addLeaves(threads: i32): void {
  const booster = currentBooster();
  for (let place = 0; place < 1 << booster.depth; place++) {
    const leaf = nodeAt(booster.depth, place);
    if (leaf !== null) set<f64>(booster.steps, place, stepSign() * leaf.value);
  }
  inParallel(addStepsBlock, blockCount(), threads);
}

function sortRowsByPlace(): void {
  const booster = currentBooster();
  const rows = currentFit().rows;
  const ends = booster.entryEnds;
  clear(ends, 4 << booster.depth);
  for (let row = 0; row < rows; row++) {
    const place = get<u16>(booster.places, row);
    set<i32>(ends, place, get<i32>(ends, place) + 1);
  }
  for (let place = 0, start = 0; place < 1 << booster.depth; place++) {
    const count = get<i32>(ends, place);
    set<i32>(ends, place, start);
    start += count;
  }
  for (let row = 0; row < rows; row++) {
    const place = get<u16>(booster.places, row);
    set<u32>(booster.entries, get<i32>(ends, place), (row << WEIGHT_BITS) | 1);
    set<i32>(ends, place, get<i32>(ends, place) + 1);
  }
}

function growSubtree(place: i32, thread: i32): void {
  const booster = currentBooster();
  const node = nodeAt(booster.depth, place);
  if (node === null) return;
  const start = place > 0 ? get<i32>(booster.entryEnds, place - 1) : 0;
  const count = get<i32>(booster.entryEnds, place) - start;
  const entries = booster.entries + (start << 2);
  const spare = booster.spareEntries + (start << 2);
  const scores = ofOutput(booster.scores, booster.output);
  growDepthFirst(workspaceOf(thread), node, booster.pool, entries, spare, count, scores, stepSign());
}

function growSubtrees(threads: i32): void {
  const booster = currentBooster();
  inParallel(routeBlock, blockCount(), threads);
  sortRowsByPlace();
  inParallel(growSubtree, 1 << booster.depth, threads);
  if (booster.loss === Loss.Squared) inParallel(measureBlock, blockCount(), threads);
}

/** Grows the tree of one output, on targets times `factor`. The next tree replaces it. */
export function boostTree(iteration: i32, output: i32, factor: f64, stepSize: f64, threads: i32): Node {
  const fit = currentFit();
  const booster = currentBooster();
  while (fit.workspaces < threads) {
    const space = addWorkspace();
    space.partials = allocate(max(1, (1 << booster.streamedDepth) >> 2), booster.histogramBytes);
    space.partialsPass = 0;
    space.rowMasks = allocate(BLOCK_ROWS / TILE_ROWS, 8);
    space.routeScratch = allocate(1, ROUTE_SCRATCH_BYTES);
  }
  booster.iteration = iteration;
  booster.output = output;
  booster.targetFactor = factor;
  fit.stepSize = stepSize;

  const iterationKey = mix(booster.key, iteration);
  const treeKey = mix(iterationKey, output + 1);
  booster.sampleKey = mix(iterationKey, 0);
  for (let feature = 0; feature < fit.features; feature++) set<i32>(fit.treeFeatures, feature, feature);
  drawItems(fit.treeFeatures, fit.features, 0, fit.treeFeatureCount, mix(treeKey, 0));

  const isSoftmax = booster.loss === Loss.Softmax;
  if (isSoftmax && iteration === 0 && output === 0) inParallel(softmaxBlock, blockCount(), threads);
  if (booster.loss !== Loss.Squared || iteration === 0) inParallel(measureBlock, blockCount(), threads);
  chooseUnits(factor);

  const root = plantRoot(booster.pool, mix(treeKey, 1));
  growLevels(root, threads);
  if (booster.depth === booster.streamedDepth && booster.depth < fit.maxDepth) growSubtrees(threads);
  else addLeaves(threads);
  if (isSoftmax && output === booster.outputs - 1) inParallel(softmaxBlock, blockCount(), threads);
  return root;
}

/** The summed loss of the rows that are held out for early stopping. */
export function heldOutLoss(threads: i32): f64 {
  inParallel(heldOutLossBlock, blockCount(), threads);
  return totalHeldOutLoss();
}
