// Encodes many rows at once. It gives what the model's plain encoders do, with kernels for the two commonest.

import { selectNumbers } from '../columns/column.js';
import { recode } from '../columns/pick.js';
import { levelCoder } from '../model/encoders/categorical.js';
import { type Encoder, prepareEncoder } from '../model/encoders/index.js';
import type { Encode } from '../model/encoders/kind.js';
import { categoriesOf, type Frame, numbersOf, type Selection } from '../model/frame.js';
import type { FeatureMatrix } from '../model/matrix.js';

export function prepareQuickly(encoder: Encoder): Encode {
  if (encoder.kind === 'numeric')
    return (frame, rows) => ({
      kind: 'numeric',
      values: selectNumbers(numbersOf(frame, encoder.column), rows),
    });
  if (encoder.kind !== 'categorical') return prepareEncoder(encoder);
  const codesOf = levelCoder(encoder);
  return (frame, rows) => {
    const { codes, dictionary } = categoriesOf(frame, encoder.column);
    return {
      kind: 'categorical',
      codes: recode(codes, rows, codesOf(dictionary), new Int16Array(rows.length)),
      levels: encoder.levels.length + Number(encoder.pooled),
    };
  };
}

export function encode(frame: Frame, rows: Selection, encoders: Encoder[]): FeatureMatrix {
  return { rows: rows.length, features: encoders.map((encoder) => prepareQuickly(encoder)(frame, rows)) };
}
