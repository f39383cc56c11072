// What every kernel needs to know about the fit in progress.
import { allocate, clear, FIT_ADDRESS, get, set } from './arena';

export const TILE_ROWS = 64;

/**
 * What a histogram cell holds. All are 64-bit integers, so the order of a sum cannot change it.
 * A row's statistics have the form of one cell, except that with `Classes` they are its class.
 */
export enum Cells {
  /** One word: the sum of the targets above `countBits` bits of row count. */
  Narrow,
  /** Two words: the sum of the targets; and the sum of the hessians above the row count. */
  Wide,
  /** A row count for each class. */
  Classes,
}

@unmanaged
export class Fit {
  rows: i32;
  features: i32;
  /** A byte for each value, tile after tile, and feature after feature within a tile. */
  bins: usize;
  /** `TILE_ROWS` for vectors to read, or 1 to keep each row's bins together. The last tile is padded. */
  tileRows: i32;
  /** For each feature, its number of bins. The bin after those holds its missing values. */
  binCounts: usize;
  /** For each feature, a byte that is 1 when it is categorical. */
  categorical: usize;

  cells: Cells;
  cellBytes: i32;
  classes: i32;
  countBits: i32;
  statistics: usize;
  /** The worth of 1 in a sum of targets, and in a sum of hessians. */
  sumUnit: f64;
  hessianUnit: f64;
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

  /** The features that the current tree may use, and how many of them each node draws. */
  treeFeatures: usize;
  treeFeatureCount: i32;
  nodeFeatureCount: i32;

  nodeBytes: i32;
  maxNodes: i32;
  workspaces: i32;
}

// @inline
export function currentFit(): Fit {
  return changetype<Fit>(FIT_ADDRESS);
}

// @inline
export function binCount(feature: i32): i32 {
  return get<i32>(currentFit().binCounts, feature);
}

export function isCategorical(feature: i32): bool {
  return get<bool>(currentFit().categorical, feature);
}

/** The distance from the first row's bin of any feature to this row's. */
// @inline
export function rowOffset(row: u32, features: u32, tileMask: u32): usize {
  return (row & ~tileMask) * features + (row & tileMask);
}

export function binsOf(feature: i32): usize {
  return currentFit().bins + feature * currentFit().tileRows;
}

export function paddedRows(): i32 {
  return (currentFit().rows + TILE_ROWS - 1) & -TILE_ROWS;
}

export function beginFit(rows: i32, features: i32, tiled: bool): void {
  const fit = currentFit();
  memory.fill(FIT_ADDRESS, 0, offsetof<Fit>());
  fit.rows = rows;
  fit.features = features;
  fit.tileRows = tiled ? TILE_ROWS : 1;
  fit.bins = allocate(paddedRows(), features);
  clear(fit.bins + usize(paddedRows() - TILE_ROWS) * features, TILE_ROWS * features);
  fit.binCounts = allocate(features, 4);
  fit.categorical = allocate(features, 1);
  fit.treeFeatures = allocate(features, 4);
  fit.treeFeatureCount = features;
  for (let feature = 0; feature < features; feature++) set<i32>(fit.treeFeatures, feature, feature);
  fit.hessianUnit = 1;
  fit.stepSize = 1;
  fit.maxStep = Infinity;
  fit.absentLevelsRight = true;
}

export function setGrowth(maxDepth: i32, maxNodes: i32, minRows: i32, minGain: f64, nodeFeatures: i32): void {
  const fit = currentFit();
  fit.maxDepth = maxDepth;
  fit.maxNodes = maxNodes;
  fit.minRows = minRows;
  fit.minGain = minGain;
  fit.nodeFeatureCount = nodeFeatures;
}

/** `maxWeight` bounds the row count of a node. */
export function chooseCells(cells: Cells, classes: i32, maxWeight: i32): void {
  const fit = currentFit();
  fit.cells = cells;
  fit.classes = classes;
  fit.cellBytes = cells === Cells.Classes ? classes * 8 : cells === Cells.Wide ? 16 : 8;
  fit.countBits = 32 - clz(maxWeight);
  const rowBytes = cells === Cells.Wide ? 16 : 8;
  fit.statistics = allocate(paddedRows(), rowBytes);
  clear(fit.statistics + usize(paddedRows() - TILE_ROWS) * rowBytes, TILE_ROWS * rowBytes);
}

/** The finest power of two in which `total` can be counted with `bits` bits, leaving one for rounding. */
export function unitFor(total: f64, bits: i32): f64 {
  const exponent = i32(reinterpret<u64>(max(total, 1e-100)) >> 52) + 2 - bits;
  return reinterpret<f64>(u64(exponent) << 52);
}

/** The bits that a cell has for the size of its sum of targets. Narrow ones stay within a double's. */
export function sumBits(): i32 {
  const fit = currentFit();
  return fit.cells === Cells.Wide ? 63 : min(52, 63 - fit.countBits);
}
