// Grows the top of a tree on all threads. A level is one pass over the rows in memory order, which sums
// the smaller child of each split. The larger child's histogram is then its parent's less that.
import { clear, get, set } from '../base/arena';
import { binCount, currentFit, TILE_ROWS } from '../base/fit';
import { LEAF, Node, setTotalsFromCells } from '../base/node';
import { inParallel } from '../base/team';
import { Workspace, workspaceOf } from '../base/workspace';
import { BLOCK_ROWS, blockCount, blockEnd, currentBooster } from '../boost/booster';
import { roundRows } from '../boost/gradients';
import { maySplit, searchHistogram } from '../split/search';
import { addRows, clearHistogram, moveHistogram } from './histogram';
import { routeRows } from './route-rows';
import { leftIsSmaller, planRoutes, setLeafRoute, setRoute } from './routes';

/** Few enough rows to stay in the first cache between two steps of a pass. */
const CHUNK_ROWS = 1024;

function heapIndex(depth: i32, place: i32): i32 {
  return (1 << depth) + place;
}

/** The node at a place. Below a leaf, the first child's place repeats that leaf and the other has none. */
export function nodeAt(depth: i32, place: i32): Node | null {
  return changetype<Node | null>(get<usize>(currentBooster().nodes, heapIndex(depth, place)));
}

function setNode(depth: i32, place: i32, node: Node | null): void {
  set<usize>(currentBooster().nodes, heapIndex(depth, place), changetype<usize>(node));
}

function isSplit(node: Node | null): bool {
  return node !== null && node.feature !== LEAF;
}

/** This thread's histograms for the pass, one for each place in the level above. */
function partialsOf(space: Workspace): usize {
  const booster = currentBooster();
  if (space.partialsPass === booster.pass) return space.partials;
  space.partialsPass = booster.pass;
  if (booster.depth === 0) clearHistogram(space.partials);
  for (let place = 0; place < (1 << booster.depth) >> 1; place++) {
    if (isSplit(nodeAt(booster.depth - 1, place)))
      clearHistogram(space.partials + place * booster.histogramBytes);
  }
  return space.partials;
}

function sumBlock(block: i32, thread: i32): void {
  const booster = currentBooster();
  const space = workspaceOf(thread);
  const partials = partialsOf(space);
  for (let from = block * BLOCK_ROWS, end = blockEnd(block); from < end; from += CHUNK_ROWS) {
    const to = min(from + CHUNK_ROWS, end);
    if (booster.depth > 0) routeRows(from, to, space.rowMasks, space.routeScratch);
    else {
      roundRows(from, to, booster.targetFactor);
      clear(booster.places + (from << 1), ((to - from + TILE_ROWS - 1) & -TILE_ROWS) << 1);
      for (let tile = 0; tile < CHUNK_ROWS / TILE_ROWS; tile++) set<i64>(space.rowMasks, tile, -1);
    }
    addRows(partials, from, to, space.rowMasks);
  }
}

/** Sums the threads' partial histograms of one parent into `child`, and takes them from `sibling`. */
function gather(parentPlace: i32, child: usize, sibling: usize): void {
  const booster = currentBooster();
  clearHistogram(child);
  for (let thread = 0; thread < currentFit().workspaces; thread++) {
    const space = workspaceOf(thread);
    if (space.partialsPass !== booster.pass) continue;
    moveHistogram(space.partials + parentPlace * booster.histogramBytes, child, sibling);
  }
}

/** Splits the node at a place if it can, and tells the next level. */
function settle(space: Workspace, place: i32, histogram: usize): void {
  const booster = currentBooster();
  const depth = booster.depth;
  const node = nodeAt(depth, place);
  if (node !== null && histogram && maySplit(node)) {
    set<usize>(booster.nodeHistograms, heapIndex(depth, place), histogram);
    searchHistogram(space, node, histogram, booster.pool);
  }
  if (node !== null && node.feature !== LEAF) {
    setRoute(place, node);
    setNode(depth + 1, 2 * place, leftIsSmaller(node) ? node.right : node.left);
    setNode(depth + 1, 2 * place + 1, leftIsSmaller(node) ? node.left : node.right);
  } else {
    setLeafRoute(place);
    setNode(depth + 1, 2 * place, node);
    setNode(depth + 1, 2 * place + 1, null);
  }
}

function settleChildren(parentPlace: i32, thread: i32): void {
  const booster = currentBooster();
  const parent = heapIndex(booster.depth - 1, parentPlace);
  let larger: usize = 0;
  let smaller: usize = 0;
  if (isSplit(nodeAt(booster.depth - 1, parentPlace))) {
    larger = get<usize>(booster.nodeHistograms, parent);
    smaller = booster.histograms + parent * booster.histogramBytes;
    gather(parentPlace, smaller, larger);
  }
  settle(workspaceOf(thread), 2 * parentPlace, larger);
  settle(workspaceOf(thread), 2 * parentPlace + 1, smaller);
}

function sumLevel(depth: i32, threads: i32): void {
  const booster = currentBooster();
  booster.depth = depth;
  booster.pass++;
  inParallel(sumBlock, blockCount(), threads);
}

function levelHasSplit(depth: i32): bool {
  for (let place = 0; place < 1 << depth; place++) if (isSplit(nodeAt(depth, place))) return true;
  return false;
}

/** Leaves `booster.depth` at the level below the last one searched. The rows have yet to move there. */
export function growLevels(root: Node, threads: i32): void {
  const booster = currentBooster();
  setNode(0, 0, root);
  sumLevel(0, threads);
  gather(0, booster.histograms, 0);
  setTotalsFromCells(root, booster.histograms, binCount(0) + 1);
  settle(workspaceOf(0), 0, booster.histograms);
  planRoutes(1);
  let depth = 1;
  for (; depth < booster.streamedDepth && levelHasSplit(depth - 1); depth++) {
    sumLevel(depth, threads);
    inParallel(settleChildren, 1 << (depth - 1), threads);
    planRoutes(1 << depth);
  }
  booster.depth = depth;
}
