import type { CurveEncoder } from '../../../model/encoders/curve.js';
import type { GraphSparse } from '../features.js';
import type { Graph } from '../graph.js';

/** Each row has two entries: the knot below its value, and the one at or above it. */
export function addCurve(graph: Graph, value: string, { knots, scale }: CurveEncoder): GraphSparse {
  const isPast = graph.apply('Less', [graph.doubles(knots.with(-1, Number.POSITIVE_INFINITY)), value]);
  // A missing value counts as past every knot, where its own column is.
  const above = graph.apply('Where', [
    graph.apply('IsNaN', [value]),
    graph.integers([knots.length]),
    graph.sum(graph.cast(isPast, 'int64')),
  ]);
  const lower = graph.pick([Number.NaN, ...knots], above);
  const upper = graph.pick([...knots, Number.NaN], above);
  const between = graph.apply('Div', [
    graph.apply('Sub', [value, lower]),
    graph.apply('Sub', [upper, lower]),
  ]);
  // It is NaN below the first knot and when missing, and at least 1 from the last knot on.
  const share = graph.apply('Where', [graph.apply('Less', [between, 1]), between, 1]);
  return {
    kind: 'sparse',
    columns: graph.apply('Add', [above, graph.integers([0, 1])]),
    values: graph.apply('Mul', [scale, graph.join([graph.apply('Sub', [1, share]), share])]),
    width: knots.length + 1,
  };
}
