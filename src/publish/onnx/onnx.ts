import { type Classes, learnerOf, type ModelFile } from '../../model/model.js';
import { FANFOLD_VERSION } from '../../support/package.js';
import { addFeatures } from './features.js';
import { Graph, ML_DOMAIN } from './graph.js';
import { addLinear } from './linear.js';
import { ELEMENT_TYPES, encodeModel, type Port, type Tensor } from './protobuf.js';
import { addTrees } from './trees.js';

/** A graph from the derived feature columns to the predictions, with the encoders inside it. */
export function toOnnx(model: ModelFile): Uint8Array {
  const { nodes, constants, inputs, outputs } = graphOf(model);
  return encodeModel({
    name: model.name || 'model',
    irVersion: 10,
    producer: { name: 'fanfold', version: FANFOLD_VERSION },
    opsets: { '': 21, [ML_DOMAIN]: 5 },
    metadata: {
      'fanfold.learner': learnerOf(model).learner,
      'fanfold.runId': model.lineage.runId,
      'fanfold.target': model.target,
      'fanfold.derive': JSON.stringify(model.input.derive),
      ...(model.input.schema && { 'fanfold.schema': model.input.schema }),
      ...(model.classes && { 'fanfold.classes': JSON.stringify(model.classes.labels) }),
    },
    nodes,
    constants,
    inputs,
    outputs,
  });
}

/** What `toOnnx` calls the graph's inputs and outputs. */
export function onnxPorts({ members: [{ encoders }], classes }: ModelFile): {
  inputs: Port[];
  outputs: Port[];
} {
  const graph = new Graph();
  addFeatures(graph, encoders);
  addOutputs(graph, '', classes);
  return { inputs: graph.inputs, outputs: graph.outputs };
}

function graphOf({ members: [{ encoders, fitted }], classes, threshold }: ModelFile): Graph {
  const graph = new Graph();
  const features = addFeatures(graph, encoders);
  const raw =
    fitted.form === 'linear' ? addLinear(graph, fitted, features) : addTrees(graph, fitted, features);
  const link = { identity: 'Identity', log: 'Exp', logistic: 'Sigmoid', softmax: 'Softmax' }[fitted.link];
  addOutputs(graph, graph.apply(link, [raw]), classes, threshold);
  return graph;
}

function addOutputs(graph: Graph, predictions: string, classes?: Classes, threshold = 0.5): void {
  if (!classes) {
    graph.output('prediction', predictions, 'double');
    return;
  }
  let [chosen, probability, probabilities] = [predictions, predictions, predictions];
  if (classes.labels.length === 2) {
    const positive = graph.apply('Greater', [predictions, graph.doubles([threshold])]);
    chosen = graph.apply('Cast', [positive], { to: ELEMENT_TYPES.int64 });
    const negative = graph.apply('Sub', [graph.doubles([1]), predictions]);
    probabilities = graph.apply('Concat', [negative, predictions], { axis: 1 });
  } else {
    chosen = graph.apply('ArgMax', [predictions], { axis: 1 });
    probability = graph.apply('GatherElements', [predictions, chosen], { axis: 1 });
  }
  const labels = labelTensor(classes);
  graph.output('prediction', graph.apply('Gather', [graph.constant(labels), chosen]), labels.type);
  graph.output('probability', probability, 'double');
  graph.output('probabilities', probabilities, 'double', classes.labels.length);
}

function labelTensor({ labels, kind }: Classes): Tensor {
  const shape = [labels.length];
  if (kind === 'number') return { type: 'double', shape, values: labels.map(Number) };
  if (kind === 'boolean') return { type: 'bool', shape, values: labels.map((label) => +(label === 'true')) };
  return { type: 'string', shape, values: labels };
}
