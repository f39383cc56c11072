// The encoders, as a graph. Every value here is one column wide.
import type { CategoricalEncoder } from '../../model/encoders/categorical.js';
import type { CrossedEncoder } from '../../model/encoders/crossed.js';
import { columnsOfEncoders, type Encoder } from '../../model/encoders/index.js';
import type { Graph } from './graph.js';
import { ELEMENT_TYPES } from './protobuf.js';

/** A number is a double, and NaN when missing. A category is an integer: 0 when unseen, else its code plus 1. */
export type GraphFeature =
  { kind: 'numeric'; value: string } | { kind: 'categorical'; value: string; levels: number };

interface Inputs {
  number(column: string): string;
  text(column: string): string;
}

export function addFeatures(graph: Graph, encoders: Encoder[]): GraphFeature[] {
  const inputs = addInputs(graph, encoders);
  return encoders.map((encoder) => {
    if (encoder.kind === 'categorical') return addLevels(graph, inputs.text(encoder.column), encoder);
    if (encoder.kind === 'crossed') return { kind: 'numeric', value: addCrossed(graph, inputs, encoder) };
    if (encoder.kind !== 'numeric') throw new Error('This encoder has no ONNX form.');
    return { kind: 'numeric', value: finiteOrMissing(graph, inputs.number(encoder.column)) };
  });
}

function addInputs(graph: Graph, encoders: Encoder[]): Inputs {
  const { numeric, categorical } = columnsOfEncoders(encoders);
  const numbers = numeric.map((column) => graph.input(column, 'double'));
  const texts = categorical.map((column) =>
    graph.input(numeric.includes(column) ? `${column}_text` : column, 'string'),
  );
  return {
    number: (column) => numbers[numeric.indexOf(column)],
    text: (column) => texts[categorical.indexOf(column)],
  };
}

/** x - x is 0, unless x is infinite. */
function finiteOrMissing(graph: Graph, value: string): string {
  return graph.apply('Add', [value, graph.apply('Sub', [value, value])]);
}

/** A level's position from 1, or `other`. */
function lookUp(graph: Graph, text: string, levels: string[], other: number): string {
  const positions = new Map(levels.map((level, index) => [level, index + 1]));
  // Data frames print whole numbers as 1.0 once their column has a gap, and our reader takes that for 1.
  for (const [index, level] of levels.entries()) {
    if (/^-?(0|[1-9]\d*)$/.test(level) && !positions.has(`${level}.0`))
      positions.set(`${level}.0`, index + 1);
  }
  return graph.apply('LabelEncoder', [text], {
    keys_strings: { strings: [...positions.keys()] },
    values_int64s: { ints: [...positions.values()] },
    default_int64: other,
  });
}

function addLevels(graph: Graph, text: string, { levels, pooled }: CategoricalEncoder): GraphFeature {
  const count = levels.length + Number(pooled);
  return { kind: 'categorical', value: lookUp(graph, text, levels, pooled ? count : 0), levels: count };
}

function addCrossed(graph: Graph, inputs: Inputs, { numeric, when }: CrossedEncoder): string {
  const product = numeric.reduce(
    (total, column) => graph.apply('Mul', [total, inputs.number(column)]),
    graph.doubles([1]),
  );
  return when.reduce(
    (value, { column, level }) => {
      const holds = graph.apply('Cast', [lookUp(graph, inputs.text(column), [level], 0)], {
        to: ELEMENT_TYPES.bool,
      });
      return graph.apply('Where', [holds, value, graph.doubles([0])]);
    },
    finiteOrMissing(graph, product),
  );
}
