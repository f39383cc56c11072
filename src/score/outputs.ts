// The columns that scored rows gain.

import { predictedClass } from '../model/link.js';
import type { Predictions } from '../model/matrix.js';
import type { ModelFile } from '../model/model.js';
import { uniqueNames } from '../model/values/names.js';
import type { NewColumn } from '../read/sql/append.js';

export interface Outputs {
  columns: NewColumn[];
  /** The class labels, each in its own type. */
  classes?: (string | number | boolean)[];
  /** An array for each column. A classifier's `prediction` holds the index of the class. */
  compute(predictions: Predictions): Float64Array[];
}

export function outputsOf({ classes, threshold }: ModelFile): Outputs {
  if (!classes) return { columns: [{ name: 'prediction' }], compute: (predictions) => [predictions] };
  const { labels, kind } = classes;
  const count = labels.length;
  const isWhole = kind === 'number' && labels.every((label) => /^-?\d{1,18}$/.test(label));
  // Labels may differ only in case, and column names may not.
  const perClass = count > 2 ? uniqueNames(labels.map((label) => `probability_${label}`)) : [];
  return {
    columns: [
      { name: 'prediction', labels, type: isWhole ? 'integer' : kind },
      ...['probability', ...perClass].map((name) => ({ name })),
    ],
    classes: labels.map((label) => typedLabel(label, kind)),
    compute(predictions) {
      const rows = count > 2 ? predictions.length / count : predictions.length;
      const column = (valueAt: (row: number) => number): Float64Array => {
        const values = new Float64Array(rows);
        for (let row = 0; row < rows; row++) values[row] = valueAt(row);
        return values;
      };
      const predicted = column((row) => predictedClass(predictions, row, count, threshold));
      if (count === 2) return [predicted, predictions];
      return [
        predicted,
        column((row) => predictions[row * count + predicted[row]]),
        ...labels.map((_, index) => column((row) => predictions[row * count + index])),
      ];
    },
  };
}

function typedLabel(label: string, kind: 'number' | 'boolean' | 'text'): string | number | boolean {
  if (kind === 'boolean') return label === 'true' || label === '1';
  // An integer that a double would round stays text.
  return kind === 'number' && String(Number(label)) === label ? Number(label) : label;
}
