import type { Scored } from './metric.js';
import { descendingOrder } from './order.js';

/**
 * One class against the rest, with one step for each distinct score, highest first.
 * The counts are running totals, by weight; entry 0 is the start, before any row.
 */
export interface Ranking {
  order: Int32Array;
  scores: Float64Array;
  steps: number;
  /** Where each step's rows end in `order`. */
  ends: Int32Array;
  truePositives: Float64Array;
  falsePositives: Float64Array;
}

/** Undefined unless the class and the rest both occur, and every score is a number. */
export function rank(scored: Scored, classIndex: number): Ranking | undefined {
  const { target, weights } = scored;
  const rows = target.length;
  const scores = classScores(scored, classIndex);
  if (scores.includes(Number.NaN)) return undefined;
  const order = descendingOrder(scores);
  const [truePositives, falsePositives] = [new Float64Array(rows + 1), new Float64Array(rows + 1)];
  const ends = new Int32Array(rows + 1);
  let steps = 0;
  let positives = 0;
  let negatives = 0;
  let previous = Number.NaN;
  for (let i = 0; i < rows; i++) {
    const row = order[i];
    steps += +(scores[row] !== previous);
    previous = scores[row];
    const weight = weights ? weights[row] : 1;
    const asPositive = weight * +(target[row] === classIndex);
    positives += asPositive;
    negatives += weight - asPositive;
    truePositives[steps] = positives;
    falsePositives[steps] = negatives;
    ends[steps] = i + 1;
  }
  if (positives === 0 || negatives === 0) return undefined;
  return { order, scores, steps, ends, truePositives, falsePositives };
}

function classScores({ target, predictions, classes }: Scored, classIndex: number): Float64Array {
  if (classes === 2 && classIndex === 1) return predictions.subarray(0, target.length);
  const scores = new Float64Array(target.length);
  for (let row = 0; row < scores.length; row++) {
    scores[row] = classes === 2 ? 1 - predictions[row] : predictions[row * classes + classIndex];
  }
  return scores;
}

export function areaUnderRoc({ steps, truePositives, falsePositives }: Ranking): number {
  let twiceArea = 0;
  for (let step = 1; step <= steps; step++) {
    const width = falsePositives[step] - falsePositives[step - 1];
    twiceArea += width * (truePositives[step] + truePositives[step - 1]);
  }
  return twiceArea / (2 * truePositives[steps] * falsePositives[steps]);
}

/** As in Spark, the curve starts level with its first point. */
export function precisionAt({ truePositives, falsePositives }: Ranking, step: number): number {
  const at = Math.max(step, 1);
  return truePositives[at] / (truePositives[at] + falsePositives[at]);
}

export function areaUnderPr(ranking: Ranking): number {
  const { steps, truePositives } = ranking;
  let twiceArea = 0;
  for (let step = 1; step <= steps; step++) {
    const width = truePositives[step] - truePositives[step - 1];
    if (width > 0) twiceArea += width * (precisionAt(ranking, step) + precisionAt(ranking, step - 1));
  }
  return twiceArea / (2 * truePositives[steps]);
}

/** For each step, an area's derivative by the weight of one positive row there, and of one negative row. */
export interface Influence {
  positive: Float64Array;
  negative: Float64Array;
}

export function rocInfluence(ranking: Ranking): Influence {
  const { steps, truePositives, falsePositives } = ranking;
  const area = areaUnderRoc(ranking);
  const positives = truePositives[steps];
  const negatives = falsePositives[steps];
  const influence = { positive: new Float64Array(steps + 1), negative: new Float64Array(steps + 1) };
  for (let step = 1; step <= steps; step++) {
    const negativesBelow = 1 - (falsePositives[step] + falsePositives[step - 1]) / (2 * negatives);
    const positivesAbove = (truePositives[step] + truePositives[step - 1]) / (2 * positives);
    influence.positive[step] = (negativesBelow - area) / positives;
    influence.negative[step] = (positivesAbove - area) / negatives;
  }
  return influence;
}

export function prInfluence(ranking: Ranking): Influence {
  const { steps, truePositives, falsePositives } = ranking;
  const area = areaUnderPr(ranking);
  const positives = truePositives[steps];
  const influence = { positive: new Float64Array(steps + 1), negative: new Float64Array(steps + 1) };
  // A row moves the precision of its own step and of every later one.
  let raised = 0;
  let lowered = 0;
  for (let step = steps; step >= 1; step--) {
    const start = step === 1 ? -truePositives[1] : truePositives[step - 1];
    const width = (truePositives[Math.min(step + 1, steps)] - start) / 2;
    const share = width / (truePositives[step] + falsePositives[step]) ** 2;
    raised += share * falsePositives[step];
    lowered += share * truePositives[step];
    const height = (precisionAt(ranking, step) + precisionAt(ranking, step - 1)) / 2;
    influence.positive[step] = (height + raised - area) / positives;
    influence.negative[step] = -lowered / positives;
  }
  return influence;
}
