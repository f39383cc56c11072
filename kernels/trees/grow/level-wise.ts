// Grows the top of a tree on all threads. A level is one pass over the rows in memory order, which sums
// the smaller child of each split. The larger child's histogram is then its parent's less that.
import { clear, get } from '../base/arena';
import { addCells } from '../base/cells';
import { histogramBytes } from '../base/columns';
import { Cells, currentFit, TILE_ROWS } from '../base/fit';
import { LEAF, Node, setTotalsFromCell } from '../base/node';
import { inParallel } from '../base/team';
import { Workspace, workspaceOf } from '../base/workspace';
import { currentBooster, SLAB_ROWS } from '../boost/booster';
import { roundRows } from '../boost/gradients';
import { maySplit, searchHistogram } from '../split/search';
import { splitLevel } from '../split/symmetric';
import { addHistogram, subtractHistogram } from './histogram';
import { histogramAt, isSplit, nodeAt, setHistogram, setNode, smallerHistogram } from './places';
import { flagSparseRows, routeRows } from './route-rows';
import { leftIsSmaller, planRoutes, setLeafRoute, setRoute } from './routes';
import { sumSparseRoot } from './sum-columns';
import { clearPartials, sumTiles } from './sum-tiles';

/** The most rows of one task. */
export const MAX_TASK_ROWS = 24 * SLAB_ROWS;
/** What a level's histograms may take of a core's second cache. */
const CACHE_BYTES = 600_000;

function sumRows(task: i32, thread: i32): void {
  const booster = currentBooster();
  const space = workspaceOf(thread);
  const from = task * booster.taskRows;
  const to = min(from + booster.taskRows, currentFit().rows);
  if (booster.depth > 0) routeRows(from, to, space.rowMasks, space.routeScratch);
  else {
    roundRows(from, to, booster.targetFactor);
    clear(booster.places + (from << 1), ((to - from + TILE_ROWS - 1) & -TILE_ROWS) << 1);
  }
  for (let row = from, mask = space.rowMasks; row < to; row += TILE_ROWS, mask += 8) {
    store<i64>(mask, get<i64>(booster.sample, row / TILE_ROWS) & (booster.depth > 0 ? load<i64>(mask) : -1));
  }
  if (currentFit().cells === Cells.Wide) sumTiles<v128>(space, from, to);
  else sumTiles<i64>(space, from, to);
}

/** Adds the helpers' partial histograms of one parent to the leader's, `child`, and takes that from `sibling`. */
function gather(parentPlace: i32, child: usize, sibling: usize): void {
  let part: usize = 0;
  for (let thread = 1; thread < currentFit().workspaces; thread++) {
    const space = workspaceOf(thread);
    if (space.partialsPass !== currentBooster().pass) continue;
    if (part) addHistogram(part, child, 0);
    part = space.partials + parentPlace * histogramBytes();
  }
  if (part) addHistogram(part, child, sibling);
  else if (sibling) subtractHistogram(sibling, child);
}

/** Tells the next level how the node at a place was split. */
function passOn(place: i32): void {
  const depth = currentBooster().depth;
  const node = nodeAt(depth, place);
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

/** Splits the node at a place if it can. In a symmetric tree it waits for the whole level. */
function settle(space: Workspace, place: i32, histogram: usize): void {
  const booster = currentBooster();
  const node = nodeAt(booster.depth, place);
  const isOpen = node !== null && histogram !== 0 && maySplit(node);
  setHistogram(booster.depth, place, isOpen ? histogram : 0);
  if (booster.symmetric) return;
  if (isOpen) searchHistogram(space, changetype<Node>(node), histogram, booster.pool);
  passOn(place);
}

function settleChildren(parentPlace: i32, thread: i32): void {
  const booster = currentBooster();
  const depth = booster.depth - 1;
  const wasSplit = isSplit(nodeAt(depth, parentPlace));
  // A node that one level's shared split does not suit may take the next level's.
  const larger = wasSplit || booster.symmetric ? histogramAt(depth, parentPlace) : 0;
  const smaller = wasSplit ? smallerHistogram(depth, parentPlace) : 0;
  if (wasSplit) gather(parentPlace, smaller, larger);
  settle(workspaceOf(thread), 2 * parentPlace, larger);
  settle(workspaceOf(thread), 2 * parentPlace + 1, smaller);
}

function endLevel(threads: i32): void {
  const booster = currentBooster();
  if (booster.symmetric) {
    splitLevel(threads);
    for (let place = 0; place < 1 << booster.depth; place++) passOn(place);
  }
  planRoutes(1 << booster.depth);
  if (currentFit().sparseCells > 0) flagSparseRows(booster.depth);
}

function sumLevel(depth: i32, threads: i32): void {
  const booster = currentBooster();
  booster.depth = depth;
  booster.pass++;
  // When the level's histograms outgrow the cache, each group of them must take many rows while it is there.
  const isLarge = f64(currentFit().treeCells * currentFit().cellBytes) * f64(1 << depth) > CACHE_BYTES;
  const rows = currentFit().rows;
  const tasks = threads * ((rows - 1) / ((isLarge ? MAX_TASK_ROWS : 2 * SLAB_ROWS) * threads) + 1);
  booster.taskRows = ((rows - 1) / tasks + TILE_ROWS) & -TILE_ROWS;
  // The leader sums straight into the level's histograms, which are cleared even if it gets no task.
  workspaceOf(0).partials = depth > 0 ? smallerHistogram(depth - 1, 0) : booster.histograms;
  inParallel(sumRows, (rows - 1) / booster.taskRows + 1, threads);
  if (workspaceOf(0).partialsPass !== booster.pass)
    clearPartials(workspaceOf(0).partials, -1, currentFit().treeDenseCount);
}

function levelHasSplit(depth: i32): bool {
  for (let place = 0; place < 1 << depth; place++) if (isSplit(nodeAt(depth, place))) return true;
  return false;
}

/** Leaves `booster.depth` at the level below the last one searched. The rows have yet to move there. */
export function growLevels(root: Node, threads: i32): void {
  const booster = currentBooster();
  const fit = currentFit();
  setNode(0, 0, root);
  sumLevel(0, threads);
  gather(0, booster.histograms, 0);
  sumSparseRoot(threads);
  const total = workspaceOf(0).total;
  clear(total, fit.cellBytes);
  addCells(total, booster.histograms, fit.sparseCells > 0 ? 1 : get<i32>(fit.treeCellCounts, 0));
  setTotalsFromCell(root, total);
  settle(workspaceOf(0), 0, booster.histograms);
  endLevel(threads);
  let depth = 1;
  for (; depth < booster.streamedDepth && levelHasSplit(depth - 1); depth++) {
    sumLevel(depth, threads);
    inParallel(settleChildren, 1 << (depth - 1), threads);
    endLevel(threads);
  }
  booster.depth = depth;
}
