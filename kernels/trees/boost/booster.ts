// The state of a boosted fit, shared by its passes over the rows.
import { BOOSTING_ADDRESS, get } from '../base/arena';
import { currentFit } from '../base/fit';

/** Rows are shared out in slabs of a fixed size, so that sums of doubles keep one order. */
export const SLAB_ROWS = 8192;

@unmanaged
export class Booster {
  /**
   * The loss, which a module of losses/ sets. `measure` passes each row's target (its negative gradient) and hessian
   * to `record`, and returns the last result. `lossOf` gives a row's loss, for early stopping.
   */
  measure: (from: i32, to: i32) => v128;
  lossOf: (row: i32) => f64;
  /** If set, a leaf takes this value for its rows' pairs of residual and weight, which it may reorder. */
  bestConstant: ((pairs: usize, count: i32) => f64) | null;
  /** Whatever number the loss has. */
  parameter: f64;
  /** The scores are what is left of the target, and there are no labels. */
  keepsResiduals: bool;
  /** And the trees fit them as they are, so they need no recording. */
  fitsResiduals: bool;

  outputs: i32;
  /** Doubles, output after output. */
  scores: usize;
  probabilities: usize;
  labels: usize;
  /** 0 when every row counts once. */
  weights: usize;
  /** For each slab: the sum of its targets' sizes, the sum of its hessians, and its loss. */
  slabSums: usize;

  key: u32;
  /** A row whose draw is below the limit is kept out of every tree, or is in the current tree's sample. */
  heldOutKey: u32;
  heldOutLimit: u64;
  sampleKey: u32;
  sampleLimit: u64;
  /** A bit for each row that the current tree learns from. */
  sample: usize;

  /** The tree that the rows are measured for. */
  iteration: i32;
  output: i32;
  /** The scores that the grown tree adds to. */
  treeScores: usize;
  /** The measured targets count this many times. */
  targetFactor: f64;
  pool: usize;

  /** The levels that are grown by passes over all rows. Any below them are grown depth-first. May be 0. */
  streamedDepth: i32;
  /** The level that the rows are in, or are moving to, and a number for each pass. */
  depth: i32;
  pass: i32;
  taskRows: i32;
  taskFeatures: i32;
  /** For each row, its place in the level. The children of place p are 2p and 2p + 1, which has fewer rows. */
  places: usize;
  /** For each place in the heap of streamed levels: its node, or 0 below a leaf, and its histogram. */
  nodes: usize;
  nodeHistograms: usize;
  histograms: usize;
  bitPlaces: usize;

  symmetric: bool;
  /** For symmetric trees: each feature's best split of a level. */
  offers: usize;

  /** For each place in the last streamed level: what to add to the scores of its rows. */
  steps: usize;

  /** For the depth-first part: the rows in order of place, and where each place's rows end. */
  entries: usize;
  spareEntries: usize;
  entryEnds: usize;
  /** Room for a residual and a weight for each row. */
  pairs: usize;
}

// @inline
export function currentBooster(): Booster {
  return changetype<Booster>(BOOSTING_ADDRESS);
}

export function slabCount(): i32 {
  return (currentFit().rows + SLAB_ROWS - 1) / SLAB_ROWS;
}

export function slabEnd(slab: i32): i32 {
  return min((slab + 1) * SLAB_ROWS, currentFit().rows);
}

/** A leaf's value is added to a score, but taken from a residual. */
export function stepSign(): f64 {
  return currentBooster().keepsResiduals ? -1 : 1;
}

export function setLoss(
  measure: (from: i32, to: i32) => v128,
  lossOf: (row: i32) => f64,
  keepsResiduals: bool,
  parameter: f64 = 0,
): void {
  const booster = currentBooster();
  booster.measure = measure;
  booster.lossOf = lossOf;
  booster.keepsResiduals = keepsResiduals;
  booster.parameter = parameter;
}

/** Of the first output. */
// @inline
export function scoreOf(row: i32): f64 {
  return get<f64>(currentBooster().scores, row);
}

// @inline
export function labelOf(row: i32): f64 {
  return get<f64>(currentBooster().labels, row);
}
