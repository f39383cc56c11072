import { asText } from '../guards.js';
import { type EncoderKind, mapNumbers } from './kind.js';
export interface NumericEncoder {
  kind: 'numeric';
  column: string;
}

export const numeric: EncoderKind<NumericEncoder> = {
  columns: ({ column }) => ({ numeric: [column], categorical: [] }),
  label: ({ column }) => ({ name: column }),
  prepare: ({ column }) => mapNumbers(column, (value) => value),
  check: ({ column }, name) => asText(column, `${name}.column`),
};
