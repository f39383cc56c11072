// Finishes a grown tree's leaves, and adds them to the scores. Each slab is then measured for the next tree, while it
// is in the cache.
import { allocate, get, set } from '../base/arena';
import { currentFit } from '../base/fit';
import { LEAF, Node } from '../base/node';
import { inParallel } from '../base/team';
import { nodeAt } from '../grow/places';
import { routeSlab } from '../grow/subtrees';
import { boundChildren } from '../split/monotone';
import { currentBooster, SLAB_ROWS, slabCount, slabEnd, stepSign } from './booster';
import { measureSlab, weightOf } from './gradients';
import { isSampled } from './sample';

export const PAIR_BYTES = 16;

export function keepLeavesOfRows(): void {
  const fit = currentFit();
  if (!fit.leafOfRow) fit.leafOfRow = allocate(fit.rows, 4);
}

/** For a loss whose gradients say nothing of how far to go. */
export function refitLeavesWith(bestConstant: (pairs: usize, count: i32) => f64): void {
  keepLeavesOfRows();
  currentBooster().bestConstant = bestConstant;
  currentBooster().pairs = allocate(currentFit().rows, PAIR_BYTES);
}

// @inline
function leafOf(row: i32): Node {
  return changetype<Node>(get<usize>(currentFit().leafOfRow, row));
}

// @inline
function setPair(index: i32, row: i32): void {
  set<v128>(currentBooster().pairs, index, f64x2(get<f64>(currentBooster().scores, row), weightOf(row)));
}

/** Takes the loss's best constant from the residuals, and returns it. */
export function centreResiduals(): f64 {
  const booster = currentBooster();
  const rows = currentFit().rows;
  const bestConstant = booster.bestConstant;
  if (!bestConstant) return 0;
  for (let row = 0; row < rows; row++) setPair(row, row);
  const start = bestConstant(booster.pairs, rows);
  for (let row = 0; row < rows; row++) set<f64>(booster.scores, row, get<f64>(booster.scores, row) - start);
  return start;
}

/** Gives each leaf room for its rows' pairs, from `first` on. A leaf's `bin` holds its next free place. */
function openLeaves(node: Node, first: i32): void {
  if (node.feature === LEAF) {
    node.bin = first;
    node.cover = 0;
  } else {
    openLeaves(node.left, first);
    openLeaves(node.right, first + node.left.count);
  }
}

/** A split takes the mean of its children's new values. */
function refit(node: Node, bestConstant: (pairs: usize, count: i32) => f64): void {
  if (node.feature === LEAF) {
    const pairs = currentBooster().pairs + usize(node.bin - node.count) * PAIR_BYTES;
    if (node.count > 0) node.value = bestConstant(pairs, node.count) * currentFit().stepSize;
    return;
  }
  refit(node.left, bestConstant);
  refit(node.right, bestConstant);
  node.cover = node.left.cover + node.right.cover;
  node.value = (node.left.value * node.left.cover + node.right.value * node.right.cover) / node.cover;
}

function boundAfresh(node: Node): void {
  if (node.feature === LEAF) return;
  boundChildren(node);
  boundAfresh(node.left);
  boundAfresh(node.right);
}

/** Sums each leaf's weights, and sets its value anew if the loss asks for that. */
function revisitLeaves(root: Node): void {
  const bestConstant = currentBooster().bestConstant;
  openLeaves(root, 0);
  for (let row = 0, rows = currentFit().rows; row < rows; row++) {
    if (!isSampled(row)) continue;
    const leaf = leafOf(row);
    leaf.cover += weightOf(row);
    if (bestConstant) setPair(leaf.bin++, row);
  }
  if (!bestConstant) return;
  refit(root, bestConstant);
  if (currentFit().hasMonotone) boundAfresh(root);
}

function addLeavesSlab(slab: i32, thread: i32): void {
  const booster = currentBooster();
  const scores = booster.treeScores;
  const leaves = currentFit().leafOfRow;
  const sign = stepSign();
  for (let row = slab * SLAB_ROWS, end = slabEnd(slab); row < end; row++) {
    set<f64>(scores, row, get<f64>(scores, row) + sign * changetype<Node>(get<usize>(leaves, row)).value);
  }
  measureSlab(slab, thread);
}

export function addLeavesByRow(root: Node, threads: i32): void {
  if (currentBooster().weights || currentBooster().bestConstant) revisitLeaves(root);
  inParallel(addLeavesSlab, slabCount(), threads);
}

function addStepsSlab(slab: i32, thread: i32): void {
  const booster = currentBooster();
  const scores = booster.treeScores;
  const steps = booster.steps;
  const places = booster.places;
  routeSlab(slab, thread);
  for (let row = slab * SLAB_ROWS, end = slabEnd(slab); row < end; row++) {
    set<f64>(scores, row, get<f64>(scores, row) + get<f64>(steps, get<u16>(places, row)));
  }
  measureSlab(slab, thread);
}

/** For a tree that ends in its streamed levels, whose rows have yet to move to the last. */
export function addLeavesByPlace(threads: i32): void {
  const booster = currentBooster();
  for (let place = 0; place < 1 << booster.depth; place++) {
    const leaf = nodeAt(booster.depth, place);
    if (leaf !== null) set<f64>(booster.steps, place, stepSign() * leaf.value);
  }
  inParallel(addStepsSlab, slabCount(), threads);
}
