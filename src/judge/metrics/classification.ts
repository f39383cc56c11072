import { predictedClass } from '../../model/link.js';
import type { Scored } from './metric.js';

/** `matrix[actual][predicted]` counts rows, by weight. */
export function confusionMatrix({ target, predictions, classes, threshold, weights }: Scored): number[][] {
  const matrix = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  for (let row = 0; row < target.length; row++) {
    matrix[target[row]][predictedClass(predictions, row, classes, threshold)] += weights ? weights[row] : 1;
  }
  return matrix;
}

/** A tally holds three counts for each class: its rows, the rows predicted as it, and those rightly so. */
export const TALLY_WIDTH = 3;

export function addToTally(scored: Scored, row: number, tally: Float64Array, offset: number): void {
  const actual = scored.target[row];
  const predicted = predictedClass(scored.predictions, row, scored.classes, scored.threshold);
  const weight = scored.weights ? scored.weights[row] : 1;
  tally[offset + actual * TALLY_WIDTH] += weight;
  tally[offset + predicted * TALLY_WIDTH + 1] += weight;
  if (actual === predicted) tally[offset + actual * TALLY_WIDTH + 2] += weight;
}

export function tallyOf(scored: Scored): Float64Array {
  const tally = new Float64Array(scored.classes * TALLY_WIDTH);
  for (let row = 0; row < scored.target.length; row++) addToTally(scored, row, tally, 0);
  return tally;
}

/** The metrics of the predicted classes. One that is undefined is NaN. */
export function tallyScores(tally: Float64Array): Record<string, number> {
  let rows = 0;
  let right = 0;
  let precision = 0;
  let f1 = 0;
  for (let at = 0; at < tally.length; at += TALLY_WIDTH) {
    const actual = tally[at];
    const predicted = tally[at + 1];
    const hits = tally[at + 2];
    rows += actual;
    right += hits;
    if (hits === 0) continue;
    precision += (actual * hits) / predicted;
    f1 += (actual * 2 * hits) / (actual + predicted);
  }
  const scores = {
    accuracy: right / rows,
    f1: f1 / rows,
    weightedPrecision: precision / rows,
    weightedRecall: right / rows,
    weightedF1: f1 / rows,
  };
  if (tally.length > 2 * TALLY_WIDTH) return scores;
  const [negatives, , trueNegatives, positives, predictedPositives, truePositives] = tally;
  return {
    ...scores,
    f1: positives > 0 ? (2 * truePositives) / (positives + predictedPositives) : Number.NaN,
    precision: truePositives / predictedPositives,
    recall: truePositives / positives,
    hardLabelAuc: (truePositives / positives + trueNegatives / negatives) / 2,
  };
}
