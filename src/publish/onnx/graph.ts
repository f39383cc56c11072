import type { Attribute, Node, Port, Tensor } from './protobuf.js';

export const ML_DOMAIN = 'ai.onnx.ml';
const ML_OPERATORS = ['LabelEncoder', 'TreeEnsemble'];

/** Builds an ONNX graph. Each method returns the name of the value that it adds. */
export class Graph {
  readonly nodes: Node[] = [];
  readonly constants = new Map<string, Tensor>();
  readonly inputs: Port[] = [];
  readonly outputs: Port[] = [];
  private readonly names = new Set<string>();

  /** Add the inputs first, so that they get the names that they ask for. */
  input(wanted: string, type: Port['type']): string {
    const name = this.unique(wanted);
    this.inputs.push({ name, type, width: 1 });
    return name;
  }

  output(wanted: string, value: string, type: Port['type'], width = 1): void {
    const name = this.unique(wanted);
    this.nodes.push({ operator: 'Identity', domain: '', inputs: [value], output: name, attributes: {} });
    this.outputs.push({ name, type, width });
  }

  apply(operator: string, inputs: string[], attributes: Record<string, Attribute> = {}): string {
    const output = this.unique(`${operator}_${this.nodes.length}`);
    const domain = ML_OPERATORS.includes(operator) ? ML_DOMAIN : '';
    this.nodes.push({ operator, domain, inputs, output, attributes });
    return output;
  }

  constant(tensor: Tensor): string {
    const name = this.unique(`constant_${this.constants.size}`);
    this.constants.set(name, tensor);
    return name;
  }

  doubles(values: number[], shape: number[] = [values.length]): string {
    return this.constant({ type: 'double', shape, values });
  }

  /** A column may be named anything, even `prediction`. */
  private unique(wanted: string): string {
    let name = wanted;
    while (this.names.has(name)) name += '_';
    this.names.add(name);
    return name;
  }
}
