// Successive halving: try every candidate on a few rows, and give more rows to the best.
import type { ExperimentSpec } from '../spec/schema.js';

export interface Round {
  /** The share of each fold's training rows. */
  fraction: number;
  /** How many candidates enter the round. */
  candidates: number;
}

const DEFAULT_FACTOR = 4;
/** On fewer rows, small models win whatever is best on the whole. */
const LEAST_ROWS = 1_000;
const LEAST_FINALISTS = 3;

/** The last round always has every row. Without halving it is the only one. */
export function planRounds(search: ExperimentSpec['search'], candidates: number, rows: number): Round[] {
  const factor = search?.factor ?? DEFAULT_FACTOR;
  let cuts = 0;
  if (search?.method === 'halving') {
    while (
      rows / factor ** (cuts + 1) >= LEAST_ROWS &&
      Math.ceil(candidates / factor ** (cuts + 1)) >= LEAST_FINALISTS
    )
      cuts++;
  }
  return Array.from({ length: cuts + 1 }, (_, round) => ({
    fraction: factor ** (round - cuts),
    candidates: Math.ceil(candidates / factor ** round),
  }));
}
