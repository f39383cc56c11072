// What every kernel needs to know about the fit in progress.
import { allocate, clear, FIT_ADDRESS } from './arena';

/** The rows that are routed together, and whose bits share a word. */
export const TILE_ROWS = 64;
/** Streamed levels read a feature's bins in strips, which are long enough for the processor to fetch ahead. */
const STRIP_ROWS = 16384;
/** The spare bytes keep a row's bins out of each other's cache sets. */
export const STRIP_BYTES = STRIP_ROWS + 64;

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
  /** A byte for each value of the dense features: a strip of rows for each slot, and then the next rows' strips. */
  bins: usize;
  rowBytes: i32;
  denseFeatures: i32;
  /** Strips of one row keep each row's bins together. Longer ones are padded to a whole tile. */
  stripRows: i32;
  stripBytes: i32;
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

/** The distance from the first row's bin in any slot to this row's. */
// @inline
export function rowOffset(row: u32, rowBytes: u32, stripMask: u32): usize {
  return (row & ~stripMask) * rowBytes + (row & stripMask);
}

// @inline
export function binsAt(slot: i32, row: i32): usize {
  const fit = currentFit();
  return fit.bins + slot * fit.stripBytes + rowOffset(row, fit.rowBytes, fit.stripRows - 1);
}

export function beginFit(rows: i32, features: i32, denseFeatures: i32, streamed: bool): void {
  const fit = currentFit();
  memory.fill(FIT_ADDRESS, 0, offsetof<Fit>());
  fit.rows = rows;
  fit.features = features;
  fit.denseFeatures = denseFeatures;
  // Streamed levels keep a last slot for routing rows by sparse features.
  const slots = denseFeatures + i32(streamed && denseFeatures < features);
  fit.stripRows = streamed ? STRIP_ROWS : 1;
  fit.stripBytes = streamed ? STRIP_BYTES : 1;
  fit.rowBytes = (slots * fit.stripBytes + fit.stripRows - 1) / fit.stripRows;
  fit.bins = allocate((rows + fit.stripRows - 1) & -fit.stripRows, fit.rowBytes);
  for (let slot = 0; streamed && slot < slots; slot++)
    clear(binsAt(slot, paddedRows() - TILE_ROWS), TILE_ROWS);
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
