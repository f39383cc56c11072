import { allocate, get, set, WORKSPACES_ADDRESS } from './arena';
import { currentFit } from './fit';

export const MAX_CELLS = 256;
/** The depth-first grower fills this many features' histograms in one pass over a node's rows. */
export const GROUP_FEATURES = 4;

/** One thread's scratch memory. */
@unmanaged
export class Workspace {
  /** The best split so far of the node in hand: its score, and the totals of its left side. */
  bestScore: f64;
  leftSum: i64;
  leftHessian: i64;
  leftCount: i32;
  leftClassCounts: usize;

  nodeFeatures: usize;
  groupColumns: usize;
  groupHistograms: usize;
  /** The levels of a categorical feature that the node has, with their sort keys and cells. */
  levels: usize;
  levelKeys: usize;
  levelCells: usize;
  runningCounts: usize;

  /** Forests: the rows of the tree in hand, and as much room again. */
  entries: usize;
  spareEntries: usize;
  /** Forests: the histograms of all features along the path in hand, or 0 when only drawn features are summed. */
  histograms: usize;

  /** Boosting: this thread's share of a level's histograms, and the pass that they belong to. */
  partials: usize;
  partialsPass: i32;
  rowMasks: usize;
  routeScratch: usize;
}

export function workspaceOf(thread: i32): Workspace {
  return changetype<Workspace>(get<usize>(WORKSPACES_ADDRESS, thread));
}

/** Makes the workspace of one more thread. */
export function addWorkspace(): Workspace {
  const fit = currentFit();
  const space = changetype<Workspace>(allocate(1, offsetof<Workspace>()));
  space.leftClassCounts = allocate(1, fit.cellBytes);
  space.nodeFeatures = allocate(fit.features, 4);
  space.groupColumns = allocate(GROUP_FEATURES, 4);
  space.groupHistograms = allocate(GROUP_FEATURES * (MAX_CELLS + 8), fit.cellBytes);
  space.levels = allocate(MAX_CELLS, 4);
  space.levelKeys = allocate(MAX_CELLS, 8);
  space.levelCells = allocate(MAX_CELLS, 16);
  space.runningCounts = allocate(2, fit.cellBytes);
  set<usize>(WORKSPACES_ADDRESS, fit.workspaces++, changetype<usize>(space));
  return space;
}

/** Adds a level to the first `count`, which are in order of key. Equal keys keep their order. */
export function insertLevel(space: Workspace, count: i32, level: i32, key: f64): void {
  let at = count;
  for (; at > 0 && get<f64>(space.levelKeys, at - 1) > key; at--) {
    set<f64>(space.levelKeys, at, get<f64>(space.levelKeys, at - 1));
    set<i32>(space.levels, at, get<i32>(space.levels, at - 1));
  }
  set<f64>(space.levelKeys, at, key);
  set<i32>(space.levels, at, level);
}
