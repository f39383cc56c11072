// An ensemble's Shapley values are the sums of its trees'.
import type { Tree, TreeEnsemble } from '../fitted.js';
import type { FeatureMatrix } from '../matrix.js';
import { scaleSums, treeRows } from '../trees.js';
import { leafChances, pathsOf } from './paths.js';
import type { RawExplainer } from './raw-explainer.js';
import { TreeShap } from './tree-shap.js';

/** The rows that share one making of a tree's tables. */
const BLOCK_ROWS = 128;

const hasCovers = (tree: Tree): tree is Required<Tree> => tree.covers !== undefined;

/** Undefined when a tree lacks its covers. */
export function treeExplainer(model: TreeEnsemble): RawExplainer | undefined {
  const { trees, base, scale } = model;
  if (!trees.every(hasCovers)) return undefined;
  const everyOutput = [...base.keys()];
  const parts = trees.map((tree) => ({
    paths: pathsOf(tree, tree.covers),
    outputs: tree.output === undefined ? everyOutput : [tree.output],
  }));
  const shap = new TreeShap(parts.map(({ paths }) => paths));

  const means = new Float64Array(base.length);
  for (const { paths, outputs } of parts) {
    leafChances(paths).forEach((chance, leaf) => {
      for (const [offset, output] of outputs.entries())
        means[output] += chance * paths.tree.leaves[leaf * outputs.length + offset];
    });
  }

  function contributions(matrix: FeatureMatrix, slopes: Float64Array): Float64Array[] {
    const byFeature = matrix.features.map(() => new Float64Array(matrix.rows));
    const sumsOfPlace = matrix.features.flatMap((feature, index) =>
      Array<Float64Array>(feature.kind === 'sparse' ? feature.width : 1).fill(byFeature[index]),
    );
    const rowAt = treeRows(matrix);
    for (let start = 0; start < matrix.rows; start += BLOCK_ROWS) {
      const block = Array.from({ length: Math.min(BLOCK_ROWS, matrix.rows - start) }, (_, index) => {
        const { values, isLevel } = rowAt(start + index);
        return {
          at: start + index,
          row: { values: values.slice(), isLevel },
          found: new Float64Array(values.length),
        };
      });
      for (const { paths, outputs } of parts) {
        shap.load(paths);
        for (const [offset, output] of outputs.entries()) {
          shap.loadLeaves(offset, outputs.length);
          for (const { at, row, found } of block) {
            const slope = slopes[at * base.length + output];
            if (slope !== 0) shap.add(row, scale * slope, found);
          }
        }
      }
      for (const { at, found } of block)
        for (let place = 0; place < found.length; place++) sumsOfPlace[place][at] += found[place];
    }
    return byFeature;
  }

  return { expected: scaleSums(means, model), contributions };
}
