// Scores the same rows again and again, each time with one column's values taken from other rows.

import { selectRows } from '../../../columns/selection.js';
import { KERNELS } from '../../../encode/accelerator.js';
import { columnsOfEncoders } from '../../../model/encoders/index.js';
import type { Frame } from '../../../model/frame.js';
import { applyLink } from '../../../model/link.js';
import type { Feature, Numbers, Predictions } from '../../../model/matrix.js';
import type { Member, Predictor } from '../../../model/model.js';
import { outputsOfFitted, weightedMean } from '../../../model/predict.js';

/** Rows here may repeat, and come in any order. */
export type Rows = Int32Array;

export interface WhatIf {
  intact: Predictions;
  /** Row i takes its value of `column` from `donors[i]`. */
  swapping(column: string, donors: Rows): Predictions;
}

export function take<T extends Numbers | Int32Array>(values: T, rows: Rows): T {
  const taken = new (values.constructor as new (length: number) => T)(rows.length);
  for (let i = 0; i < rows.length; i++) taken[i] = values[rows[i]];
  return taken;
}

function takeFrame({ numbers, categories }: Frame, rows: Rows, wanted: (column: string) => boolean): Frame {
  const taken: Frame = { rows: rows.length, numbers: new Map(), categories: new Map() };
  for (const [column, values] of numbers) if (wanted(column)) taken.numbers.set(column, take(values, rows));
  for (const [column, { codes, dictionary }] of categories)
    if (wanted(column)) taken.categories.set(column, { codes: take(codes, rows), dictionary });
  return taken;
}

/** Prepares the model once. Only the features that read a swapped column are encoded again. */
export function prepareWhatIf({ members }: Predictor, source: Frame): (rows: Rows) => WhatIf {
  const prepared = members.map(prepareMember);
  const blend = (parts: Predictions[]): Predictions =>
    weightedMean(
      parts,
      members.map(({ weight }) => weight),
    );
  return (rows) => {
    const frame = takeFrame(source, rows, () => true);
    const all = selectRows(0, rows.length);
    const features = prepared.map(({ steps }) => steps.map(({ encode }) => encode(frame, all)));
    return {
      get intact() {
        return blend(prepared.map(({ predict }, member) => predict(features[member], rows.length)));
      },
      swapping(column, donors) {
        const { numbers, categories } = takeFrame(source, donors, (name) => name === column);
        const swapped = {
          ...frame,
          numbers: new Map([...frame.numbers, ...numbers]),
          categories: new Map([...frame.categories, ...categories]),
        };
        const parts = prepared.map(({ steps, predict }, member) =>
          predict(
            steps.map(({ reads, encode }, i) =>
              reads.includes(column) ? encode(swapped, all) : features[member][i],
            ),
            rows.length,
          ),
        );
        return blend(parts);
      },
    };
  };
}

function prepareMember({ encoders, fitted }: Member) {
  const raw = KERNELS.outputs(fitted);
  return {
    steps: encoders.map((encoder) => ({
      reads: Object.values(columnsOfEncoders([encoder])).flat(),
      encode: KERNELS.encoder(encoder),
    })),
    predict: (features: Feature[], rows: number): Predictions =>
      applyLink(fitted.link, raw({ rows, features }), outputsOfFitted(fitted)),
  };
}
