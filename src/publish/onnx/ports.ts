// The graph's inputs and outputs.
import { columnsOfEncoders } from '../../model/encoders/index.js';
import { type Classes, encodersOf, type ModelFile } from '../../model/model.js';
import { nameKey } from '../../model/values/names.js';
import type { Graph } from './graph.js';
import type { Tensor } from './protobuf.js';

export interface OnnxOptions {
  /** Gives no input a default. ONNX Runtime's JavaScript packages cannot feed one that has. */
  requireInputs?: boolean;
}

/** A frame's columns, each one wide and with every row. */
export interface Inputs {
  /** NaN when missing, and never infinite. */
  number(column: string): string;
  text(column: string): string;
}

const LABEL_TYPES = { number: 'double', boolean: 'bool', text: 'string' } as const;
const MISSING: Record<string, Tensor> = {
  double: { type: 'double', shape: [1, 1], values: [Number.NaN] },
  string: { type: 'string', shape: [1, 1], values: [''] },
};

/** Optional inputs are named last, so that they never take the name of a port that callers rely on. */
export function addPorts(graph: Graph, model: ModelFile, { requireInputs }: OnnxOptions): Inputs {
  const { numeric, categorical } = columnsOfEncoders(encodersOf(model));
  const optional = new Set(model.input.optional?.map(nameKey));
  const values = { double: new Map<string, string>(), string: new Map<string, string>() };
  const addInputs = (areOptional: boolean): void => {
    for (const type of ['double', 'string'] as const) {
      for (const column of type === 'double' ? numeric : categorical) {
        if (optional.has(nameKey(column)) !== areOptional) continue;
        const name = type === 'string' && numeric.includes(column) ? `${column}_text` : column;
        values[type].set(
          column,
          graph.input(name, type, areOptional && !requireInputs ? MISSING[type] : undefined),
        );
      }
    }
  };
  addInputs(false);
  addOutputs(graph, model.classes);
  addInputs(true);

  const read = (type: keyof typeof values, column: string): string => {
    const name = values[type].get(column) as string;
    return optional.has(nameKey(column)) ? graph.apply('Expand', [name, columnShape(graph)]) : name;
  };
  return {
    number: (column) => graph.once(['number', column], () => finiteOrMissing(graph, read('double', column))),
    text: (column) => graph.once(['text', column], () => read('string', column)),
  };
}

function addOutputs(graph: Graph, classes?: Classes): void {
  graph.output('prediction', classes ? LABEL_TYPES[classes.kind] : 'double');
  if (!classes) return;
  graph.output('probability', 'double');
  graph.output('probabilities', 'double', classes.labels.length);
}

/** That of the first input, which is optional only if all are. Then it is that of the longest. */
function columnShape(graph: Graph): string {
  return graph.once('shape', () => {
    const inputs = graph.inputs[0].optional ? graph.inputs : graph.inputs.slice(0, 1);
    return graph.apply(
      'Max',
      inputs.map(({ name }) => graph.apply('Shape', [name])),
    );
  });
}

/** x - x is 0, unless x is infinite. */
export function finiteOrMissing(graph: Graph, value: string): string {
  return graph.apply('Add', [value, graph.apply('Sub', [value, value])]);
}

export function labelTensor({ labels, kind }: Classes): Tensor {
  const shape = [labels.length];
  if (kind === 'text') return { type: 'string', shape, values: labels };
  const values = labels.map((label) => Number(kind === 'number' ? label : label === 'true'));
  return { type: LABEL_TYPES[kind], shape, values };
}
