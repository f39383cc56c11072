// What a run holds at its peak.

import { machineBytes } from '../../support/machine.js';
import { allFamilyCosts, expectedSplit } from './fits.js';
import { type Load, outputsOf } from './load.js';

/** Node, DuckDB and the threads, before any row is held. */
export const BASE_BYTES = 300 * 2 ** 20;
/** A row's key, fold, selections and prediction. */
const BOOKKEEPING_BYTES = 24;
/** A row's place in a fold, its target and its prediction. Its numbers are read where they lie. */
const FOLD_BYTES = 24;
/** Each class's chance, in the few copies of the third of the rows that a fit is scored on. */
const OUTPUT_BYTES = 10;
const CODE_BYTES = 2;
/** Measured. The host has a text and its copy on the way to a thread. A fit has another, and the text's terms. */
const TEXT_COPIES = { host: 2.5, fit: 6.5 };

/** The share of a machine that training may use. The rest is left to the system, or to the Functions host. */
export const MEMORY_SHARE = 0.75;

export function defaultMemoryBytes(): number {
  return MEMORY_SHARE * machineBytes();
}

/** The table is held once. Each thread that trains a fold lists and encodes its rows, and builds its learner's arrays. */
export function peakBytes(load: Load, threads: number): number {
  const { binding, rows, rowBytes, textBytes } = load;
  const { trainRows, folds } = expectedSplit(binding, rows);
  const costs = allFamilyCosts(load);
  const foldBytes =
    FOLD_BYTES + OUTPUT_BYTES * (outputsOf(load) - 1) + CODE_BYTES * binding.extraction.categories.length;
  const fit = Math.max(...costs.map(({ bytes }) => bytes)) + (folds > 0 ? trainRows * foldBytes : 0);
  return (
    BASE_BYTES +
    rows * (rowBytes + BOOKKEEPING_BYTES + TEXT_COPIES.host * textBytes) +
    (fit + TEXT_COPIES.fit * rows * textBytes) * Math.min(threads, Math.max(1, folds) * costs.length)
  );
}
