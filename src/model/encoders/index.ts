// Encoders turn a frame's columns into a learner's features.
import { type ColumnsByRole, distinctColumns } from '../frame.js';
import { asList, asOneOf, asRecord } from '../guards.js';
import type { FeatureLabel } from '../matrix.js';
import { categorical } from './categorical.js';
import { crossed } from './crossed.js';
import type { Encode, EncoderKind } from './kind.js';
import { numeric } from './numeric.js';

const KINDS = { numeric, categorical, crossed };

export type Encoder = Parameters<(typeof KINDS)[keyof typeof KINDS]['label']>[0];

const kindOf = ({ kind }: Encoder): EncoderKind<Encoder> => KINDS[kind];

export const prepareEncoder = (encoder: Encoder): Encode => kindOf(encoder).prepare(encoder);

export function featureLabels(encoders: Encoder[]): FeatureLabel[] {
  return encoders.map((encoder) => kindOf(encoder).label(encoder));
}

/** The frame columns that fitted encoders read, each once. */
export function columnsOfEncoders(encoders: Encoder[]): ColumnsByRole {
  return distinctColumns(encoders.map((encoder) => kindOf(encoder).columns(encoder)));
}

export function checkEncoders(json: unknown, name: string): Encoder[] {
  return asList(json, name).map((item, index) => {
    const fields = asRecord(item, `${name}[${index}]`);
    asOneOf(fields.kind, Object.keys(KINDS), `${name}[${index}].kind`);
    kindOf(item as Encoder).check(fields, `${name}[${index}]`);
    return item as Encoder;
  });
}
