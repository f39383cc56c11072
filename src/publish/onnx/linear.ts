import type { LinearModel, LinearTerm } from '../../model/fitted.js';
import type { GraphFeature } from './features.js';
import type { Graph } from './graph.js';

/** Adds the raw outputs. Terms are summed in the predictor's own order, so that they round alike. */
export function addLinear(
  graph: Graph,
  { intercepts, terms }: LinearModel,
  features: GraphFeature[],
): string {
  return terms.reduce(
    (total, term, index) =>
      graph.apply('Add', [total, addTerm(graph, term, features[index], intercepts.length)]),
    graph.doubles(intercepts),
  );
}

function addTerm(graph: Graph, term: LinearTerm, feature: GraphFeature, outputs: number): string {
  if (feature.kind === 'sparse') {
    const sums = (term.weights as number[][]).map((weights) =>
      graph.sum(graph.apply('Mul', [graph.pick([0, ...weights], feature.columns), feature.values])),
    );
    return graph.join(sums);
  }
  const { value } = feature;
  if (term.kind === 'numeric') {
    const filled = graph.apply('Where', [graph.apply('IsNaN', [value]), term.fill, value]);
    return graph.apply('Mul', [filled, graph.doubles(term.weights)]);
  }
  const rows = [Array<number>(outputs).fill(0), ...term.weights];
  return graph.apply('Flatten', [
    graph.apply('Gather', [graph.doubles(rows.flat(), [rows.length, outputs]), value]),
  ]);
}
