// Chooses how the kernels grow a fit's trees. Every way gives the same trees, so only time and memory count.
import type { BoostingParams } from './params.js';

const MAX_STREAMED_DEPTH = 12;
const HISTOGRAMS_BUDGET = 64e6;
/** A dense feature takes this many cells of a histogram, whatever its bins. */
export const FEATURE_CELLS = 264;
/** With fewer rows for each thread, waiting for the others costs more than they give. */
export const MIN_THREAD_ROWS = 8192;
/** Streaming pays once a node of the last level has this many values for each cell of its histogram. */
const MIN_VALUES_PER_CELL = 1.5;

/** What a fit's histograms hold, and what a row adds to them. */
export interface Shape {
  rows: number;
  valuesPerRow: number;
  cellsInUse: number;
  histogramBytes: number;
}

/**
 * How many levels are grown by passes over all rows, on all threads. With 0, a tree is grown depth-first,
 * which keeps its few histograms in the cache and skips the empty cells of small nodes.
 */
export function streamedDepth({ maxDepth, symmetric }: BoostingParams, shape: Shape): number {
  if (symmetric) return Math.max(1, maxDepth);
  const { rows, valuesPerRow, cellsInUse, histogramBytes } = shape;
  const lastNodes = 2 ** Math.min(maxDepth - 1, 7);
  if (rows * valuesPerRow < MIN_VALUES_PER_CELL * lastNodes * cellsInUse) return 0;
  const affordable = 1 + Math.floor(Math.log2(HISTOGRAMS_BUDGET / histogramBytes));
  return Math.max(1, Math.min(maxDepth, MAX_STREAMED_DEPTH, affordable));
}

export function refuseShape({ symmetric, maxDepth }: BoostingParams): string | undefined {
  if (symmetric && maxDepth > MAX_STREAMED_DEPTH) {
    return `Symmetric trees have at most ${MAX_STREAMED_DEPTH} levels. Lower maxDepth, or leave symmetric out.`;
  }
  return undefined;
}
