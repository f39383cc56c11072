// From a model file to what a scan must yield, and from that to predictions. No I/O.
import { quoteName } from '../data/sql.js';
import type { CategoryVector, ColumnBatch, Projection } from '../data/types.js';
import { columnsOfEncoders, encode } from '../features/encoders.js';
import { type Categories, type Frame, selectRows } from '../features/frame.js';
import type { Predictions } from '../features/matrix.js';
import { predictor } from '../learners/predict.js';
import type { ModelFile } from '../models/model-file.js';

export interface Scorer {
  /** The numeric columns that the encoders read, then the categorical ones. A scan may add outputs after them. */
  projection: Projection;
  /** The batch's vectors under their names, for as long as the batch is valid. */
  frameOf(batch: ColumnBatch): Frame;
  predict(frame: Frame): Predictions;
}

export function createScorer(model: ModelFile): Scorer {
  const { numeric, categorical } = columnsOfEncoders(model.encoders);
  const predict = predictor(model.fitted);
  return {
    projection: {
      derive: model.input.derive,
      outputs: [
        ...numeric.map((column) => ({ sql: quoteName(column), as: 'number' as const })),
        ...categorical.map((column) => ({ sql: quoteName(column), as: 'category' as const })),
      ],
    },
    frameOf: ({ rows, vectors }) => ({
      rows,
      numbers: new Map(numeric.map((column, at) => [column, vectors[at] as Float64Array])),
      categories: new Map(
        categorical.map((column, at) => [column, ownLevels(vectors[numeric.length + at] as CategoryVector)]),
      ),
    }),
    predict: (frame) => predict(encode(frame, selectRows(0, frame.rows), model.encoders)),
  };
}

/** A scan's dictionary only grows, and encoding a batch takes time in proportion to it. */
function ownLevels(vector: CategoryVector): Categories {
  if (vector.dictionary.length <= vector.codes.length) return vector;
  const recoded = new Map([[-1, -1]]);
  const dictionary: string[] = [];
  const codes = vector.codes.map((code) => {
    if (!recoded.has(code)) recoded.set(code, dictionary.push(vector.dictionary[code]) - 1);
    return recoded.get(code) as number;
  });
  return { codes, dictionary };
}
