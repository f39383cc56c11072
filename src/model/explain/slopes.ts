// Shapley values are in the units of a model's raw outputs. A link's slopes bring them to those of its prediction.
import type { Link } from '../fitted.js';

/** Raw outputs, and what the link makes of them. */
export interface Point {
  raw: Float64Array;
  predicted: Float64Array;
}

/**
 * A slope for each output, such that the slopes times the changes in the raw outputs add up to the change in the
 * prediction `explained`. With one output it is the slope of the link's chord. With softmax, each rival class has the
 * chord of its odds against the explained one.
 */
export function linkSlopes(link: Link, from: Point, to: Point, explained: number): Float64Array {
  const slopes = new Float64Array(from.raw.length);
  const [before, after] = [from.predicted[explained], to.predicted[explained]];
  const change = to.raw[explained] - from.raw[explained];
  if (link === 'identity') slopes[explained] = 1;
  else if (link === 'log') slopes[0] = logMean(after, before, change);
  else if (link === 'logistic') slopes[0] = logMean(after * (1 - before), before * (1 - after), change);
  else {
    for (let rival = 0; rival < slopes.length; rival++) {
      if (rival === explained) continue;
      const lead = change - (to.raw[rival] - from.raw[rival]);
      slopes[rival] = -logMean(after * from.predicted[rival], before * to.predicted[rival], lead);
      slopes[explained] -= slopes[rival];
    }
  }
  return slopes;
}

/** (a − b) / log(a / b), in a form that keeps its digits when the two are close, or one has vanished. */
function logMean(a: number, b: number, logRatio: number): number {
  const gap = Math.abs(logRatio);
  return Math.max(a, b) * (gap > 0 ? -Math.expm1(-gap) / gap : 1);
}
