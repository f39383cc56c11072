// What every kernel needs to know about the fit in progress.
import { allocate, clear, FIT_ADDRESS } from './arena';

export const TILE_ROWS = 64;

/**
 * What a histogram cell holds. All are 64-bit integers, so the order of a sum cannot change it.
 * The low `countBits` bits of a hessian's or a class's word count its rows.
 */
export enum Cells {
  /** One word: the sum of the targets above the row count. */
  Narrow,
  /** Two words: the sum of the targets; and the sum of the hessians above the row count. */
  Wide,
  /** The weight of each class, which without row weights is its row count. */
  Classes,
}

@unmanaged
export class Fit {
  rows: i32;
  /** Each has a `Column`. */
  features: i32;
  columns: usize;
  /** A byte for each value of the dense features, tile after tile, and slot after slot within a tile. */
  bins: usize;
  slots: i32;
  denseFeatures: i32;
  /** `TILE_ROWS` for vectors to read, or 1 to keep each row's bins together. The last tile is padded. */
  tileRows: i32;
  /** The sparse features' cells, which come first in a histogram, or 0 when there are none. */
  sparseCells: i32;
  /** The cells of each row's sparse entries in rising order, and where each row's start. */
  rowCells: usize;
  rowStarts: usize;

  cells: Cells;
  cellBytes: i32;
  classes: i32;
  countBits: i32;
  /** A cell for each row; or with more than two classes, the word of its class above that class's number. */
  statistics: usize;
  /** The worth of 1 in a sum of targets, and in a sum of hessians or of a class's weight. */
  sumUnit: f64;
  hessianUnit: f64;
  hessiansAreWeights: bool;
  /** A node's value is its Newton step times `stepSize`, and at most `maxStep` either way. */
  stepSize: f64;
  maxStep: f64;

  maxDepth: i32;
  minRows: i32;
  minGain: f64;
  minHessian: f64;
  l2: f64;
  entropy: bool;
  /** With several classes, every subset of this many levels or fewer is tried. */
  maxSubsetLevels: i32;
  /** Where a level goes that a node has no row of: right, as in Spark, or with most rows. */
  absentLevelsRight: bool;
  hasMonotone: bool;
  randomThresholds: bool;
  /** In rows. See `tryLevelSets`. */
  levelSmoothing: f64;
  /** What a split at random gains on average, in the cells' units. Measured only with that smoothing. */
  chanceGain: f64;

  /** The features that the current tree may use, and how many of them each node draws. */
  treeFeatures: usize;
  treeFeatureCount: i32;
  nodeFeatureCount: i32;
  /** The dense ones among them: how far each one's bins are from the first slot's, and its cells in use. */
  treeOffsets: usize;
  treeCellCounts: usize;
  treeDenseCount: i32;
  /** All cells in use. */
  treeCells: i32;

  /** Unless 0, the growers write the address of each row's leaf here. */
  leafOfRow: usize;
  nodeBytes: i32;
  maxNodes: i32;
  workspaces: i32;
}

// @inline
export function currentFit(): Fit {
  return changetype<Fit>(FIT_ADDRESS);
}

export function paddedRows(): i32 {
  return (currentFit().rows + TILE_ROWS - 1) & -TILE_ROWS;
}

export function beginFit(rows: i32, features: i32, denseFeatures: i32, tiled: bool): void {
  const fit = currentFit();
  memory.fill(FIT_ADDRESS, 0, offsetof<Fit>());
  fit.rows = rows;
  fit.features = features;
  fit.denseFeatures = denseFeatures;
  // Tiles keep a last slot for routing rows by sparse features.
  fit.slots = denseFeatures + i32(tiled && denseFeatures < features);
  fit.tileRows = tiled ? TILE_ROWS : 1;
  fit.bins = allocate(paddedRows(), fit.slots);
  clear(fit.bins + usize(paddedRows() - TILE_ROWS) * fit.slots, TILE_ROWS * fit.slots);
  fit.treeFeatures = allocate(features, 4);
  fit.treeFeatureCount = features;
  fit.treeOffsets = allocate(denseFeatures, 4);
  fit.treeCellCounts = allocate(denseFeatures, 4);
  fit.hessianUnit = 1;
  fit.stepSize = 1;
  fit.maxStep = Infinity;
  fit.absentLevelsRight = true;
}

export function setSplitRules(randomThresholds: bool, levelSmoothing: f64): void {
  currentFit().randomThresholds = randomThresholds;
  currentFit().levelSmoothing = levelSmoothing;
}

export function setGrowth(maxDepth: i32, maxNodes: i32, minRows: i32, minGain: f64, nodeFeatures: i32): void {
  const fit = currentFit();
  fit.maxDepth = maxDepth;
  fit.maxNodes = maxNodes;
  fit.minRows = minRows;
  fit.minGain = minGain;
  fit.nodeFeatureCount = nodeFeatures;
}
