import type { Numbers } from '../../model/matrix.js';
import { precisionAt, type Ranking, rank } from './ranking.js';
import type { ClassCurves, Scored } from './types.js';

const MOST_POINTS = 200;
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
  const along = new Float64Array(steps + 1);
  for (let step = 1; step <= steps; step++) {
    along[step] = along[step - 1] + Math.abs(x(step) - x(step - 1)) + Math.abs(y(step) - y(step - 1));
  }
  // Tied scores make long segments, so both ends of a segment that crosses a mark are kept.
  const spacing = along[steps] / (MOST_POINTS / 2 - 1);
  const mark = (step: number): number => Math.floor(along[step] / spacing);
  const points = [pointAt(0)];
  for (let step = 1; step < steps; step++) {
    if (mark(step) > mark(step - 1) || mark(step + 1) > mark(step)) points.push(pointAt(step));
  }
  return [...points, pointAt(steps)];
}

/** Bins of about equal rows, lowest probability first. Tied rows share a bin. */
function calibration(
  { order, scores, steps, ends, truePositives, falsePositives }: Ranking,
  weights?: Numbers,
): ClassCurves['calibration'] {
  const rowsBy = (step: number): number => truePositives[step] + falsePositives[step];
  const binAt = (step: number): number => Math.floor((rowsBy(step) * CALIBRATION_BINS) / rowsBy(steps));
  const bins: ClassCurves['calibration'] = [];
  for (let step = 1, start = 0; step <= steps; step++) {
    if (step < steps && binAt(step) === binAt(start)) continue;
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
