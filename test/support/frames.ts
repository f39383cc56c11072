import { selectRows } from '../../src/columns/selection.js';
import { assignFolds } from '../../src/split/folds.js';
import { mix } from '../../src/support/random.js';

/** A frame from arrays: a column of strings is categorical, and null is missing. */
export function frameOf(columns) {
  const frame = { rows: Object.values(columns)[0].length, numbers: new Map(), categories: new Map() };
  for (const [name, values] of Object.entries(columns)) {
    if (values.some((value) => typeof value === 'string')) {
      const dictionary = [...new Set(values.filter((value) => value !== null))];
      const codeOf = new Map(dictionary.map((label, code) => [label, code]));
      frame.categories.set(name, {
        dictionary,
        codes: Int32Array.from(values, (value) => codeOf.get(value) ?? -1),
      });
    } else {
      frame.numbers.set(
        name,
        Float64Array.from(values, (value) => value ?? Number.NaN),
      );
    }
  }
  return frame;
}

export const distinctUnits = (rows, seed = 1) =>
  Uint32Array.from({ length: rows }, (_, row) => mix(seed, row));

/** The last quarter of the rows is the holdout. */
export function problemFrom(
  columns,
  target,
  classes,
  metric = classes === 0 ? 'rmse' : classes === 2 ? 'auc' : 'logLoss',
) {
  const frame = frameOf(columns);
  const units = distinctUnits(frame.rows);
  const trainRows = Math.ceil(0.75 * frame.rows);
  return {
    frame,
    units,
    train: selectRows(0, trainRows),
    holdout: selectRows(trainRows, frame.rows),
    target: Float64Array.from(target),
    classes,
    metric,
    features: {
      numeric: [...frame.numbers.keys()],
      categorical: [...frame.categories.keys()],
      interactions: [],
    },
    folds: assignFolds({ count: 3, gap: 0 }, { frame, units, rows: selectRows(0, trainRows), seed: 1 }),
    seed: 1,
  };
}

export const oneThread = { seed: 1, threads: () => 1, warn: () => {} };
