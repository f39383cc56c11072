// Chooses a text's terms: many, weighted, for a linear model, and for trees the few that say most.

import { LEAST_ROWS } from '../columns/personal.js';
import { selectRows, thin } from '../columns/selection.js';
import type { TextEncoder } from '../model/encoders/text.js';
import { readTexts, type TextUnit, termFeature } from '../model/encoders/text.js';
import { outputsPerRow } from '../model/matrix.js';
import { countTerms, keptTerms, type TermCounts } from './count-terms.js';
import {
  type FittedEncoder,
  outcomesOf,
  relativeWeights,
  rounded,
  sampleOf,
  type TrainingRows,
  weightedMeanOf,
} from './training-rows.js';

const FOR_LINES = { terms: 15_000, leastRows: LEAST_ROWS, scale: 3 };
const FOR_TREES = { terms: 300, leastRows: 5 };
/** Over all the texts and classes of one model. */
const MOST_WEIGHTS = 100_000;
/** Terms are chosen on this much text, so that the vocabulary in hand does not grow with the table. */
const SAMPLE_CHARACTERS = 2_000_000;
/** Pieces cost five times what words do. They pay for names, and for scripts that put no space between words. */
const FOR_PIECES = { spaces: 3, length: 300 };

/** `texts` is how many text columns the model has. */
export function fitText(
  all: TrainingRows,
  column: string,
  isLinear: boolean,
  texts: number,
): FittedEncoder[] {
  const some = thin(all.rows, 1_000);
  const average = (measure: (text: string) => number): number =>
    readTexts(all.frame, column, some, measure).reduce((sum, size) => sum + size, 0) / some.length;
  const length = average((text) => text.length);
  const withPieces =
    length <= FOR_PIECES.length && average((text) => text.split(' ').length - 1) <= FOR_PIECES.spaces;
  const training = sampleOf(all, Math.ceil(SAMPLE_CHARACTERS / (length + 1)));
  const units: TextUnit[] = withPieces ? ['words', 'pieces'] : ['words'];
  const fitted = units.flatMap((unit): FittedEncoder[] => {
    const counts = countTerms(training, column, unit);
    const { terms, leastRows } = isLinear ? FOR_LINES : FOR_TREES;
    const most = Math.min(terms, Math.ceil(MOST_WEIGHTS / outputsPerRow(all.classes) / texts / units.length));
    const rank = isLinear ? counts.rows : worthOf(counts, training);
    const kept = Array.from(
      selectRows(0, counts.rows.length).filter((term) => counts.rows[term] >= leastRows),
    )
      .sort((a, b) => rank[b] - rank[a])
      .slice(0, most)
      .sort((a, b) => a - b);
    if (kept.length === 0) return [];
    const weights = kept.map((term) =>
      rounded(1 + Math.log((1 + training.rows.length) / (1 + counts.rows[term]))),
    );
    const encoder: TextEncoder = {
      kind: 'text',
      column,
      unit,
      keepsSigns: true,
      terms: kept.map(counts.spell),
      ...(isLinear && { weighting: { weights, scale: FOR_LINES.scale } }),
    };
    if (counts.isCensored || training.rows.length < all.rows.length) return [{ encoder }];
    return [{ encoder, feature: termFeature(encoder, ...keptTerms(counts, kept)) }];
  });
  return [{ encoder: { kind: 'wordCount', column } }, ...fitted];
}

/** The fall in squared error from splitting the rows on each term alone. */
function worthOf({ rows: { length }, ofRow }: TermCounts, training: TrainingRows): Float64Array {
  const weights = relativeWeights(training);
  const worth = new Float64Array(length);
  for (const { values } of outcomesOf(training, 6)) {
    const mean = weightedMeanOf(values, weights);
    const [sums, sizes] = [new Float64Array(length), new Float64Array(length)];
    ofRow.forEach((own, row) => {
      for (let i = 0; i < own.length; i++) {
        sums[own[i]] += weights[row] * (values[row] - mean);
        sizes[own[i]] += weights[row];
      }
    });
    for (let term = 0; term < length; term++)
      worth[term] += (sums[term] * sums[term]) / (sizes[term] * (1 - sizes[term] / ofRow.length) + 20);
  }
  return worth;
}
