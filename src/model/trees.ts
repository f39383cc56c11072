import type { Tree, TreeEnsemble } from './fitted.js';
import { type Feature, type FeatureMatrix, numberAt, UNSEEN } from './matrix.js';
/** One row's features, as the trees number them. A category is its code. */
export interface TreeRow {
  values: Float64Array;
  isLevel: Uint8Array;
}

/** Trees number a sparse feature's columns one by one. This gives each feature's first, and each column's feature. */
export function columnsOfFeatures(features: Feature[]): { firsts: number[]; owners: Int32Array } {
  const firsts = [0];
  for (const feature of features)
    firsts.push(firsts[firsts.length - 1] + (feature.kind === 'sparse' ? feature.width : 1));
  const owners = new Int32Array(firsts[features.length]);
  for (const index of features.keys()) owners.fill(index, firsts[index], firsts[index + 1]);
  return { firsts, owners };
}

/** Returns a function that gives each row in turn. Every call overwrites the last result. */
export function treeRows({ features }: FeatureMatrix): (row: number) => TreeRow {
  const { firsts, owners } = columnsOfFeatures(features);
  const [values, isLevel] = [new Float64Array(owners.length), new Uint8Array(owners.length)];
  for (const [index, { kind }] of features.entries()) if (kind === 'categorical') isLevel[firsts[index]] = 1;
  return (row) => {
    values.fill(0);
    features.forEach((feature, index) => {
      const first = firsts[index];
      if (feature.kind === 'numeric') values[first] = numberAt(feature.values, row);
      else if (feature.kind === 'categorical') values[first] = feature.codes[row];
      else
        for (let at = feature.starts[row]; at < feature.starts[row + 1]; at++)
          values[first + feature.columns[at]] = feature.values[at];
    });
    return { values, isLevel };
  };
}

export function goesLeft(tree: Tree, split: number, { values, isLevel }: TreeRow): boolean {
  const feature = tree.feature[split];
  const value = values[feature];
  if (isLevel[feature] ? value === UNSEEN : Number.isNaN(value)) return tree.missingLeft[split] === 1;
  return isLevel[feature]
    ? tree.leftLevels[tree.threshold[split]].includes(value)
    : value <= tree.threshold[split];
}

function leafOf(tree: Tree, row: TreeRow): number {
  let node = tree.feature.length > 0 ? 0 : ~0;
  while (node >= 0) node = goesLeft(tree, node, row) ? tree.left[node] : tree.right[node];
  return ~node;
}

/** Turns sums of leaves into raw outputs, in place. */
export function scaleSums(
  sums: Float64Array,
  { base, scale }: Pick<TreeEnsemble, 'base' | 'scale'>,
): Float64Array {
  for (let output = 0; output < base.length; output++) {
    for (let i = output; i < sums.length; i += base.length) sums[i] = base[output] + scale * sums[i];
  }
  return sums;
}

/** Raw outputs, row after row. */
export function treeOutputs(model: TreeEnsemble, matrix: FeatureMatrix): Float64Array {
  const outputs = model.base.length;
  const sums = new Float64Array(matrix.rows * outputs);
  const rowAt = treeRows(matrix);
  for (let row = 0; row < matrix.rows; row++) {
    const values = rowAt(row);
    for (const tree of model.trees) {
      const leaf = leafOf(tree, values);
      if (tree.output !== undefined) sums[row * outputs + tree.output] += tree.leaves[leaf];
      else for (let k = 0; k < outputs; k++) sums[row * outputs + k] += tree.leaves[leaf * outputs + k];
    }
  }
  return scaleSums(sums, model);
}
