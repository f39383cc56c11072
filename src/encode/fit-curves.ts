import { allNumbers } from '../columns/column.js';
import { sortedValues } from '../columns/distribution.js';
import { selectRows, thin } from '../columns/selection.js';
import type { CurveEncoder } from '../model/encoders/curve.js';
import { prepareEncoder } from '../model/encoders/index.js';
import type { NumericFeature } from '../model/matrix.js';
import type { TrainingRows } from './training-rows.js';

const SAMPLE_ROWS = 5_000;
const KNOTS = { least: 4, most: 16 };
const SCALE = 1.5;

/** A curve for each number that has more than two values, or is sometimes missing, with knots at its quantiles. */
export function fitCurves({ frame, rows }: TrainingRows, sources: CurveEncoder['of'][]): CurveEncoder[] {
  const sample = thin(rows, SAMPLE_ROWS);
  const count = Math.round(Math.min(KNOTS.most, Math.max(KNOTS.least, Math.sqrt(rows.length) / 4)));
  return sources.flatMap((of) => {
    const values = allNumbers((prepareEncoder(of)(frame, sample) as NumericFeature).values);
    const sorted = sortedValues(values, selectRows(0, sample.length));
    const distinct = [...new Set(sorted)];
    if (distinct.length === 0 || (distinct.length <= 2 && sorted.length === sample.length)) return [];
    // A value that most rows share would take most of the quantiles, so the distinct values place knots too.
    const at = (list: ArrayLike<number>, knots: number): number[] =>
      Array.from({ length: knots }, (_, knot) => list[Math.round((knot * (list.length - 1)) / (knots - 1))]);
    const byRows = new Set(at(sorted, count));
    const knots = [...new Set([...byRows, ...at(distinct, 2 + count - byRows.size)])].sort((a, b) => a - b);
    return [{ kind: 'curve', of, knots, scale: SCALE }];
  });
}
