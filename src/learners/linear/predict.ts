import type { FeatureMatrix, Numbers } from '../../features/matrix.js';
import type { LinearModel } from '../fitted.js';

/** Raw outputs, row after row. A row's terms are added in feature order, so batching never changes a bit. */
export function linearPredictor(model: LinearModel): (matrix: FeatureMatrix) => Float64Array {
  const outputs = model.intercepts.length;
  // For each output: a number's weight and fill, or 0 for the unseen level and then a weight for each level.
  const tables = model.terms.map((term) =>
    model.intercepts.map((_, output) =>
      term.kind === 'numeric'
        ? Float64Array.of(term.weights[output], term.fill)
        : Float64Array.from([0, ...term.weights.map((level) => level[output])]),
    ),
  );
  return ({ rows, features }) => {
    const raw = new Float64Array(rows * outputs);
    const totals = outputs === 1 ? raw : new Float64Array(rows);
    for (let output = 0; output < outputs; output++) {
      totals.fill(model.intercepts[output]);
      features.forEach((feature, index) => {
        const table = tables[index][output];
        if (feature.kind === 'categorical') addLevels(totals, feature.codes, table);
        else if (table[0] !== 0) addNumbers(totals, feature.values, table[0], table[1]);
      });
      if (outputs > 1) for (let row = 0; row < rows; row++) raw[row * outputs + output] = totals[row];
    }
    return raw;
  };
}

function addNumbers(totals: Float64Array, values: Numbers, weight: number, fill: number): void {
  for (let row = 0; row < totals.length; row++) {
    const value = values[row];
    totals[row] += weight * (Number.isNaN(value) ? fill : value);
  }
}

function addLevels(totals: Float64Array, codes: Int16Array, table: Float64Array): void {
  for (let row = 0; row < totals.length; row++) totals[row] += table[codes[row] + 1];
}
