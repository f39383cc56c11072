import type { Numbers } from '../../model/matrix.js';
import { precisionAt, type Ranking, rank } from './ranking.js';
import type { ClassCurves, Scored } from './types.js';

const MOST_POINTS = 200;
const FINE_STEPS = 300;
const CALIBRATION_BINS = 10;

type Point = [number, number];

/** One class against the rest. Undefined when either side has no rows. */
export function classCurves(scored: Scored, classIndex: number): ClassCurves | undefined {
  const ranking = scored.classes >= 2 ? rank(scored, classIndex) : undefined;
  return ranking && curvesOf(ranking, classIndex, scored.weights);
}

export function curvesOf(ranking: Ranking, classIndex: number, weights?: Numbers): ClassCurves {
  const { steps, truePositives, falsePositives } = ranking;
  const recall = (step: number): number => truePositives[step] / truePositives[steps];
  return {
    classIndex,
    roc: thin(steps, (step) => falsePositives[step] / falsePositives[steps], recall),
    pr: thin(steps, recall, (step) => precisionAt(ranking, step)),
    calibration: calibration(ranking, weights),
  };
}

/** Keeps both ends, and points evenly spaced along the curve's length, so that steep parts keep their shape. */
function thin(steps: number, x: (step: number) => number, y: (step: number) => number): Point[] {
  const pointAt = (step: number): Point => [x(step), y(step)];
  if (steps < MOST_POINTS) return Array.from({ length: steps + 1 }, (_, step) => pointAt(step));
  // A curve turns sharply only among its first steps, so the later ones are visited in ever longer strides.
  const path: Point[] = [];
  for (let step = 0; step < steps; step += 1 + Math.floor(step / FINE_STEPS)) path.push(pointAt(step));
  const last = path.push(pointAt(steps)) - 1;
  const along = new Float64Array(last + 1);
  for (let at = 1; at <= last; at++)
    along[at] =
      along[at - 1] + Math.abs(path[at][0] - path[at - 1][0]) + Math.abs(path[at][1] - path[at - 1][1]);
  // Tied scores make long segments, so both ends of a segment that crosses a mark are kept.
  const spacing = along[last] / (MOST_POINTS / 2 - 1);
  const mark = (at: number): number => Math.floor(along[at] / spacing);
  return path.filter(
    (_, at) => at === 0 || at === last || mark(at) > mark(at - 1) || mark(at + 1) > mark(at),
  );
}

/** Bins of about equal rows, lowest probability first. Tied rows share a bin. */
function calibration(
  { order, scores, steps, ends, truePositives, falsePositives }: Ranking,
  weights?: Numbers,
): ClassCurves['calibration'] {
  const rowsBy = (step: number): number => truePositives[step] + falsePositives[step];
  const binAt = (step: number): number => Math.floor((rowsBy(step) * CALIBRATION_BINS) / rowsBy(steps));
  const bins: ClassCurves['calibration'] = [];
  for (let start = 0; start < steps; ) {
    // The first step in a later bin, by bisection.
    let step = steps;
    for (let low = start; step - low > 1; ) {
      const middle = (low + step) >> 1;
      if (binAt(middle) === binAt(start)) low = middle;
      else step = middle;
    }
    const rows = rowsBy(step) - rowsBy(start);
    let total = 0;
    for (let i = ends[start]; i < ends[step]; i++)
      total += (weights ? weights[order[i]] : 1) * scores[order[i]];
    bins.push({
      predicted: total / rows,
      observed: (truePositives[step] - truePositives[start]) / rows,
      rows,
    });
    start = step;
  }
  return bins.reverse();
}
