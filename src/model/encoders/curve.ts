import { levelLabel, MISSING_LEVEL } from '../frame.js';
import { asNumber, asNumbers, asOneOf, asRecord, flaw } from '../guards.js';
import { type NumberColumn, type NumericFeature, numberAt, type SparseFeature } from '../matrix.js';
import type { EncoderKind } from './kind.js';
import { numeric } from './numeric.js';
import { calendar, gap, trend } from './time.js';

const SOURCES = { numeric, calendar, trend, gap };

/**
 * Lets a linear model bend. A number is shared between the two knots around it, by nearness; one beyond the ends
 * goes to the end knot, and a missing one to a last column of its own. Each row's shares add up to `scale`.
 */
export interface CurveEncoder {
  kind: 'curve';
  of: Parameters<(typeof SOURCES)[keyof typeof SOURCES]['label']>[0];
  /** Strictly rising. */
  knots: number[];
  scale: number;
}

const sourceOf = ({ kind }: CurveEncoder['of']): EncoderKind<CurveEncoder['of']> => SOURCES[kind];

function spreadOverKnots(numbers: NumberColumn, rows: number, { knots, scale }: CurveEncoder): SparseFeature {
  const starts = new Int32Array(rows + 1);
  const columns = new Int32Array(2 * rows);
  const values = new Float64Array(2 * rows);
  let count = 0;
  const add = (column: number, share: number): void => {
    columns[count] = column;
    values[count++] = scale * share;
  };
  for (let row = 0; row < rows; row++) {
    const value = numberAt(numbers, row);
    let above = 0;
    while (above < knots.length - 1 && knots[above] < value) above++;
    if (Number.isNaN(value)) add(knots.length, 1);
    else if (above === 0 || value >= knots[above]) add(above, 1);
    else {
      const share = (value - knots[above - 1]) / (knots[above] - knots[above - 1]);
      add(above - 1, 1 - share);
      add(above, share);
    }
    starts[row + 1] = count;
  }
  return {
    kind: 'sparse',
    width: knots.length + 1,
    starts,
    columns: columns.subarray(0, count),
    values: values.subarray(0, count),
  };
}

export const curve: EncoderKind<CurveEncoder> = {
  columns: ({ of }) => sourceOf(of).columns(of),
  label: ({ of, knots }) => ({
    name: sourceOf(of).label(of).name,
    parts: [...knots.map((knot) => `near ${Number(knot.toPrecision(10))}`), levelLabel(MISSING_LEVEL)],
  }),
  prepare(encoder) {
    const encode = sourceOf(encoder.of).prepare(encoder.of);
    return (frame, rows) =>
      spreadOverKnots((encode(frame, rows) as NumericFeature).values, rows.length, encoder);
  },
  check({ of, knots, scale }, name) {
    const fields = asRecord(of, `${name}.of`);
    asOneOf(fields.kind, Object.keys(SOURCES), `${name}.of.kind`);
    sourceOf(of as CurveEncoder['of']).check(fields, `${name}.of`);
    asNumber(scale, `${name}.scale`);
    const rising = asNumbers(knots, `${name}.knots`);
    if (fields.asLevels || rising.length === 0 || rising.some((knot, i) => knot <= rising[i - 1]))
      throw flaw(`${name} is not a curve over rising knots`);
  },
};
