// Successive halving: try every candidate on a few rows, and give more rows to the best.
import type { ExperimentSpec } from '../../spec/schema.js';

export interface Round {
  /** The share of each fold's training rows. */
  fraction: number;
  /** How many candidates enter the round. */
  candidates: number;
}

/**
 * Candidates fall faster than rows grow. A fit has a cost that does not shrink with its rows, and survivors
 * share less work than a full grid, so at equal rates every round would cost more than its share.
 */
const DEFAULT_FACTORS = { rows: 4, candidates: 8 };
/** On fewer rows, small models win whatever is best on the whole. */
const LEAST_ROWS = 1_000;
const LEAST_WORTH_CUTTING = 5;
const LEAST_FINALISTS = 2;

/** The last round always has every row. Without halving it is the only one. */
export function planRounds(search: ExperimentSpec['search'], candidates: number, rows: number): Round[] {
  if (search?.method !== 'halving') return [{ fraction: 1, candidates }];
  const growth = search.factor ?? DEFAULT_FACTORS.rows;
  const cut = search.factor ?? DEFAULT_FACTORS.candidates;
  const entrants = [candidates];
  for (
    let left = candidates;
    left >= LEAST_WORTH_CUTTING && rows / growth ** entrants.length >= LEAST_ROWS;
  ) {
    left = Math.max(LEAST_FINALISTS, Math.ceil(left / cut));
    entrants.push(left);
  }
  return entrants.map((count, round) => ({
    fraction: growth ** (round + 1 - entrants.length),
    candidates: count,
  }));
}
