import { type ColumnsByRole, type Frame, numbersOf, type Selection } from '../frame.js';
import type { Feature, FeatureLabel } from '../matrix.js';
/** All that scoring must know about one kind of encoder. An encoder is plain data, and makes one feature. */
export interface EncoderKind<Encoder> {
  columns(encoder: Encoder): ColumnsByRole;
  label(encoder: Encoder): FeatureLabel;
  /** Prepares once, to encode any number of batches. A row's value never depends on another row. */
  prepare(encoder: Encoder): Encode;
  /** Throws unless stored fields make such an encoder. */
  check(fields: Record<string, unknown>, name: string): void;
}

export type Encode = (frame: Frame, rows: Selection) => Feature;

/** A numeric feature that is a function of one numeric column. */
export function mapNumbers(column: string, map: (value: number) => number): Encode {
  return (frame, rows) => {
    const source = numbersOf(frame, column);
    const values = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) values[i] = map(source[rows[i]]);
    return { kind: 'numeric', values };
  };
}
