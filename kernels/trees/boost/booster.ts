// The state of a boosted fit, shared by its passes over the rows.
import { BOOSTING_ADDRESS } from '../base/arena';
import { currentFit } from '../base/fit';

/** Rows are shared out in blocks of a fixed size, so that sums of doubles keep one order. */
export const BLOCK_ROWS = 8192;

/** src/learn/gradient-boosting/objective.ts has the same list. */
export enum Loss {
  /** The scores hold the residuals, and there are no labels. */
  Squared,
  Logistic,
  Softmax,
  /** Spark's: first-order, on labels of -1 and 1. */
  SparkLogistic,
}

@unmanaged
export class Booster {
  loss: Loss;
  outputs: i32;
  /** Doubles, output after output. */
  scores: usize;
  probabilities: usize;
  labels: usize;
  /** For each block: the sum of its targets' sizes, the sum of its hessians, and its loss. */
  blockSums: usize;

  key: u32;
  /** A row whose draw is below the limit is kept out of every tree, or is in the current tree's sample. */
  heldOutKey: u32;
  heldOutLimit: u64;
  sampleKey: u32;
  sampleLimit: u64;

  iteration: i32;
  output: i32;
  /** The measured targets count this many times. */
  targetFactor: f64;
  pool: usize;

  /** The levels that are grown by passes over all rows. Any below them are grown depth-first. */
  streamedDepth: i32;
  /** The level that the rows are in, or are moving to, and a number for each pass. */
  depth: i32;
  pass: i32;
  /** For each row, its place in the level. The children of place p are 2p and 2p + 1, which has fewer rows. */
  places: usize;
  /** For each place in the heap of streamed levels: its node, or 0 below a leaf, and its histogram. */
  nodes: usize;
  nodeHistograms: usize;
  histograms: usize;
  histogramBytes: i32;

  /** For each place in the last streamed level: what to add to the scores of its rows. */
  steps: usize;

  /** For the depth-first part: the rows in order of place, and where each place's rows end. */
  entries: usize;
  spareEntries: usize;
  entryEnds: usize;
}

// @inline
export function currentBooster(): Booster {
  return changetype<Booster>(BOOSTING_ADDRESS);
}

export function blockCount(): i32 {
  return (currentFit().rows + BLOCK_ROWS - 1) / BLOCK_ROWS;
}

export function blockEnd(block: i32): i32 {
  return min((block + 1) * BLOCK_ROWS, currentFit().rows);
}

/** The address of one output's values, in the scores or the probabilities. */
export function ofOutput(values: usize, output: i32): usize {
  return values + ((usize(output) * currentFit().rows) << 3);
}

/** A leaf's value is added to a score, but taken from a residual. */
export function stepSign(): f64 {
  return currentBooster().loss === Loss.Squared ? -1 : 1;
}
