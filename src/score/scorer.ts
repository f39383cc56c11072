// From a model file to what a scan must yield, and from that to predictions. No I/O.

import { selectRows } from '../columns/selection.js';
import { KERNELS } from '../encode/accelerator.js';
import { columnsOfEncoders } from '../model/encoders/index.js';
import { type Categories, type Frame, MISSING_LEVEL } from '../model/frame.js';
import type { Predictions } from '../model/matrix.js';
import { encodersOf, type ModelFile } from '../model/model.js';
import { preparePredictor } from '../model/predict.js';
import { byName, nameKey } from '../model/values/names.js';
import { isMissingWord } from '../model/values/numbers.js';
import type { CategoryVector, ColumnBatch, Projection } from '../read/scan/types.js';
import { quoteName } from '../read/sql/quote.js';
import type { ColumnKind } from '../read/typing/types.js';

export interface Scorer {
  /** The numeric columns that the encoders read, then the categorical ones. A scan may add outputs after them. */
  projection: Projection;
  /** The batch's vectors under their names, for as long as the batch is valid. */
  frameOf(batch: ColumnBatch): Frame;
  /** The same on any number of threads. */
  predict(frame: Frame, threads?: number): Predictions;
}

export function createScorer(model: ModelFile): Scorer {
  const { numeric, categorical } = columnsOfEncoders(encodersOf(model));
  const predict = preparePredictor(model, KERNELS);
  const derived = new Set(Object.keys(model.input.derive).map(nameKey));
  const stored = byName(model.input.columns.filter(({ name }) => !derived.has(nameKey(name))));
  const isSingle = numeric.map((column) => stored.get(nameKey(column))?.type === 'FLOAT');
  const kinds = categorical.map((column) => stored.get(nameKey(column))?.kind);

  function frameOf({ rows, vectors }: ColumnBatch): Frame {
    const frame: Frame = { rows, numbers: new Map(), categories: new Map() };
    numeric.forEach((column, at) => {
      const values = vectors[at] as Float64Array;
      frame.numbers.set(column, isSingle[at] ? values.map(toSingle) : values);
    });
    categorical.forEach((column, at) => {
      frame.categories.set(column, asInTraining(vectors[numeric.length + at] as CategoryVector, kinds[at]));
    });
    return frame;
  }

  return {
    projection: {
      derive: model.input.derive,
      outputs: [
        ...numeric.map((column) => ({ sql: quoteName(column), as: 'number' as const })),
        ...categorical.map((column) => ({ sql: quoteName(column), as: 'category' as const })),
      ],
    },
    frameOf,
    predict: (frame, threads) => predict(frame, selectRows(0, frame.rows), threads),
  };
}

/** A model that learnt from 32-bit floats knows 0.1 only as the float nearest to it. */
function toSingle(value: number): number {
  const single = Math.fround(value);
  return Number.isFinite(single) ? single : value;
}

/** Keeps only this batch's levels: a scan's dictionary only grows, and encoding takes time in proportion to it. */
function asInTraining({ codes, dictionary }: CategoryVector, kind: ColumnKind | undefined): Categories {
  const codeOfLevel = new Map([[MISSING_LEVEL, -1]]);
  const recoded = new Map([[-1, -1]]);
  const levels: string[] = [];
  const ownCodes = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) {
    let code = recoded.get(codes[row]);
    if (code === undefined) {
      const level = respelled(dictionary[codes[row]], kind);
      code = codeOfLevel.get(level) ?? levels.push(level) - 1;
      codeOfLevel.set(level, code);
      recoded.set(codes[row], code);
    }
    ownCodes[row] = code;
  }
  return { codes: ownCodes, dictionary: levels };
}

/** One odd value makes a whole column text. The others still mean what they did in a column of `kind`. */
function respelled(level: string, kind: ColumnKind | undefined): string {
  if (kind !== 'integer' && kind !== 'number' && kind !== 'boolean') return level;
  if (isMissingWord(level)) return MISSING_LEVEL;
  const isTrue = /^(?:true|1)$/i.test(level);
  if (isTrue || /^(?:false|0)$/i.test(level)) return String(kind === 'boolean' ? isTrue : Number(isTrue));
  if (/^[+-]?\d{1,40}$/.test(level)) return String(BigInt(level));
  return /^[+-]?\d*\.\d+$/.test(level) ? String(Number(level)) : level;
}
