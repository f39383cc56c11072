import type { LinearModel } from '../../model/fitted.js';
import type { GraphFeature } from './features.js';
import type { Graph } from './graph.js';

/** Adds the raw outputs. Terms are summed in the predictor's own order, so that they round alike. */
export function addLinear(
  graph: Graph,
  { intercepts, terms }: LinearModel,
  features: GraphFeature[],
): string {
  return terms.reduce((total, term, index) => {
    const { value } = features[index];
    let share: string;
    if (term.kind === 'numeric') {
      const filled = graph.apply('Where', [graph.apply('IsNaN', [value]), graph.doubles([term.fill]), value]);
      share = graph.apply('Mul', [filled, graph.doubles(term.weights)]);
    } else {
      const rows = [intercepts.map(() => 0), ...term.weights];
      const table = graph.doubles(rows.flat(), [rows.length, intercepts.length]);
      share = graph.apply('Flatten', [graph.apply('Gather', [table, value])]);
    }
    return graph.apply('Add', [total, share]);
  }, graph.doubles(intercepts));
}
