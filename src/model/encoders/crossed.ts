import { categoriesOf, type Frame, levelLabel, MISSING_LEVEL, numbersOf, type Selection } from '../frame.js';
import { asList, asRecord, asTexts } from '../guards.js';
import type { EncoderKind } from './kind.js';
/** A numeric feature: the product of the `numeric` columns where every `when` holds, and 0 elsewhere. */
export interface CrossedEncoder {
  kind: 'crossed';
  numeric: string[];
  when: { column: string; level: string }[];
}

function encodeCrossed(frame: Frame, rows: Selection, { numeric, when }: CrossedEncoder): Float64Array {
  const product = new Float64Array(rows.length).fill(1);
  for (const column of numeric) {
    const values = numbersOf(frame, column);
    for (let i = 0; i < rows.length; i++) product[i] *= values[rows[i]];
  }
  for (let i = 0; i < rows.length; i++) if (!Number.isFinite(product[i])) product[i] = Number.NaN;
  for (const { column, level } of when) {
    const { codes, dictionary } = categoriesOf(frame, column);
    const wanted = [MISSING_LEVEL, ...dictionary].indexOf(level);
    for (let i = 0; i < rows.length; i++) if (codes[rows[i]] + 1 !== wanted) product[i] = 0;
  }
  return product;
}

export const crossed: EncoderKind<CrossedEncoder> = {
  columns: ({ numeric, when }) => ({ numeric, categorical: when.map(({ column }) => column) }),
  label: ({ numeric, when }) => ({
    name: [...numeric, ...when.map(({ column, level }) => `${column}=${levelLabel(level)}`)].join(':'),
  }),
  prepare: (encoder) => (frame, rows) => ({ kind: 'numeric', values: encodeCrossed(frame, rows, encoder) }),
  check({ numeric, when }, name) {
    asTexts(numeric, `${name}.numeric`);
    for (const condition of asList(when, `${name}.when`)) {
      const { column, level } = asRecord(condition, `${name}.when`);
      asTexts([column, level], `${name}.when`);
    }
  },
};
