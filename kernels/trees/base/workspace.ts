import { allocate, allocateZeros, get, set, WORKSPACES_ADDRESS } from './arena';
import { FEATURE_CELLS } from './columns';
import { currentFit } from './fit';

export const MAX_CELLS = 256;
/** The depth-first grower fills this many features' histograms in one pass over a node's rows. */
export const GROUP_FEATURES = 4;

export const FEW_ROW_BYTES = 32;

/** What split/sieve.ts knows of the node in hand, in the units of its cells' high halves. */
@unmanaged
export class Sieve {
  works: bool;
  mean: f32;
  halfHessian: f32;
  /** Turns a score into these units. */
  perScore: f64;
  /** The largest product of the two sides' hessians, and the most that rounding can hide of a squared excess. */
  room: f64;
  slack: f64;
}

/** One thread's scratch memory. */
@unmanaged
export class Workspace {
  /** The best split so far of the node in hand: its score, and a cell that sums its left side. */
  bestScore: f64;
  left: usize;
  /** Cells: the sum of the node in hand, and the left side of the split being tried. */
  total: usize;
  running: usize;
  /** Of the node in hand, in the cells' units: the penalty, its hessian plus two of them, and its sum over that. */
  l2: f64;
  both: f64;
  mean: f64;
  sieve: Sieve;

  nodeFeatures: usize;
  groupColumns: usize;
  groupHistograms: usize;
  /** The levels of a categorical feature that the node has, with their sort keys and cells. */
  levels: usize;
  levelKeys: usize;
  levelRanks: usize;
  levelCells: usize;
  /** Three cells: below a random threshold, above it, and missing. */
  halves: usize;

  /** Cells and a byte for each, all 0 between uses: for one dense feature, and for all sparse ones. */
  loneCells: usize;
  loneMarks: usize;
  sparseCells: usize;
  sparseMarks: usize;
  /** The cells of one feature that hold rows, and their bins. */
  occupiedCells: usize;
  occupiedBins: usize;
  /** For each entry of a small node: where its row's bins lie, and what it adds. */
  fewRows: usize;
  /** A byte for each row, in which a sparse feature's bins are spelt out. */
  rowBins: usize;

  /** The rows of the tree in hand, and as much room again. */
  entries: usize;
  spareEntries: usize;
  /** The histograms of all features along the path in hand, or 0 when only drawn features are summed. */
  histograms: usize;
  /** Unless 0, the subtrees that are left for all threads. */
  deferred: usize;
  deferredCount: i32;

  /** Boosting: this thread's share of a level's histograms, and the pass that they belong to. */
  partials: usize;
  partialsPass: i32;
  rowMasks: usize;
  rowList: usize;
  routeScratch: usize;
}

export function workspaceOf(thread: i32): Workspace {
  return changetype<Workspace>(get<usize>(WORKSPACES_ADDRESS, thread));
}

/** Makes the workspace of one more thread. */
export function addWorkspace(): Workspace {
  const fit = currentFit();
  const space = changetype<Workspace>(allocateZeros(1, offsetof<Workspace>()));
  space.left = allocate(1, fit.cellBytes);
  space.total = allocate(1, fit.cellBytes);
  space.running = allocate(1, fit.cellBytes);
  space.sieve = changetype<Sieve>(allocate(1, offsetof<Sieve>()));
  space.nodeFeatures = allocate(fit.features, 4);
  space.groupColumns = allocate(GROUP_FEATURES, 4);
  space.groupHistograms = allocate(GROUP_FEATURES * FEATURE_CELLS, fit.cellBytes);
  space.levels = allocate(MAX_CELLS, 4);
  space.levelKeys = allocate(2 * MAX_CELLS, 8);
  space.levelRanks = allocate(3 * MAX_CELLS, 4);
  space.levelCells = allocate(MAX_CELLS + 1, 16);
  space.halves = allocate(3, fit.cellBytes);
  space.loneCells = allocateZeros(MAX_CELLS, fit.cellBytes);
  space.loneMarks = allocateZeros(MAX_CELLS, 1);
  space.sparseCells = allocateZeros(fit.sparseCells, fit.cellBytes);
  space.sparseMarks = allocateZeros(fit.sparseCells, 1);
  space.occupiedCells = allocate(MAX_CELLS + 1, fit.cellBytes);
  space.occupiedBins = allocate(MAX_CELLS + 1, 1);
  space.fewRows = allocate(MAX_CELLS, FEW_ROW_BYTES);
  space.rowBins = allocate(fit.sparseCells > 0 ? fit.rows : 0, 1);
  set<usize>(WORKSPACES_ADDRESS, fit.workspaces++, changetype<usize>(space));
  return space;
}
