import type { LinearModel } from './fitted.js';
import { type FeatureMatrix, numberAt } from './matrix.js';
/** Raw outputs, row after row. A row's terms are added in feature order, so batching never changes a bit. */
export function linearOutputs(
  { intercepts, terms }: LinearModel,
  { rows, features }: FeatureMatrix,
): Float64Array {
  const outputs = intercepts.length;
  const raw = new Float64Array(rows * outputs);
  for (let row = 0; row < rows; row++) {
    for (let output = 0; output < outputs; output++) {
      let total = intercepts[output];
      for (let index = 0; index < terms.length; index++) {
        const [term, feature] = [terms[index], features[index]];
        if (term.kind === 'categorical' && feature.kind === 'categorical') {
          total += term.weights[feature.codes[row]]?.[output] ?? 0;
        } else if (term.kind === 'numeric' && feature.kind === 'numeric' && term.weights[output] !== 0) {
          const value = numberAt(feature.values, row);
          total += term.weights[output] * (Number.isNaN(value) ? term.fill : value);
        } else if (term.kind === 'sparse' && feature.kind === 'sparse') {
          const { starts, columns, values } = feature;
          for (let at = starts[row]; at < starts[row + 1]; at++)
            total += term.weights[output][columns[at]] * values[at];
        }
      }
      raw[row * outputs + output] = total;
    }
  }
  return raw;
}
