import { readNumbers } from '../../columns/column.js';
import type { LinearModel, LinearTerm } from '../../model/fitted.js';
import type { FeatureMatrix, SparseFeature } from '../../model/matrix.js';
import { SCRATCH, scratchKernel } from './kernel.js';

/** Raw outputs, row after row. A row's terms are added in feature order, so batching never changes a bit. */
export function linearPredictor(
  model: LinearModel,
): (matrix: FeatureMatrix, into?: Float64Array) => Float64Array {
  const outputs = model.intercepts.length;
  const tables = model.terms.map((term) => model.intercepts.map((_, output) => tableOf(term, output)));
  const longest = tables.reduce((most, [table]) => Math.max(most, table.length), 0);
  return ({ rows, features }, raw = new Float64Array(rows * outputs)) => {
    const { kernel, buffer } = scratchKernel(longest);
    const codes = new Int16Array(buffer, SCRATCH.values, SCRATCH.rows);
    const weights = new Float64Array(buffer, SCRATCH.table, longest);
    const values = new Float64Array(buffer, SCRATCH.values, SCRATCH.rows);
    for (let from = 0; from < rows; from += SCRATCH.rows) {
      const totals = new Float64Array(buffer, SCRATCH.totals, Math.min(SCRATCH.rows, rows - from));
      for (let output = 0; output < outputs; output++) {
        totals.fill(model.intercepts[output]);
        for (let index = 0; index < features.length; index++) {
          const feature = features[index];
          const table = tables[index][output];
          if (feature.kind === 'categorical') {
            weights.set(table);
            codes.set(feature.codes.subarray(from, from + totals.length));
            kernel.addLookups(SCRATCH.totals, SCRATCH.table + 8, SCRATCH.values, totals.length);
          } else if (feature.kind === 'sparse') {
            addEntries(totals, feature, from, table);
          } else if (table[0] !== 0) {
            readNumbers(feature.values, from, from + totals.length, values, 0);
            kernel.addImputed(SCRATCH.totals, SCRATCH.values, table[0], table[1], totals.length);
          }
        }
        if (outputs === 1) raw.set(totals, from);
        else spread(totals, raw, from * outputs + output, outputs);
      }
    }
    return raw;
  };
}

/** A number's weight and fill; each sparse column's weight; or 0 for the unseen level and then each level's weight. */
function tableOf(term: LinearTerm, output: number): Float64Array {
  if (term.kind === 'numeric') return Float64Array.of(term.weights[output], term.fill);
  if (term.kind === 'sparse') return new Float64Array(term.weights[output]);
  return Float64Array.from([0, ...term.weights.map((level) => level[output])]);
}

function addEntries(
  totals: Float64Array,
  { starts, columns, values }: SparseFeature,
  from: number,
  weights: Float64Array,
): void {
  for (let row = 0; row < totals.length; row++) {
    let total = totals[row];
    for (let at = starts[from + row], end = starts[from + row + 1]; at < end; at++)
      total += weights[columns[at]] * values[at];
    totals[row] = total;
  }
}

function spread(totals: Float64Array, raw: Float64Array, start: number, stride: number): void {
  for (let row = 0; row < totals.length; row++) raw[start + row * stride] = totals[row];
}
