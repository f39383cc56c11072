import type { Tree, TreeEnsemble } from '../../model/fitted.js';
import { outputsPerRow } from '../../model/matrix.js';
import type { StandIn } from './columns.js';
import type { PackageForest, PackageNode } from './package.js';
import type { MlForestParams } from './params.js';

type LeafReader = (distribution: PackageNode['distribution']) => number[];

export function convertTrees(
  forest: PackageForest,
  standIns: StandIn[],
  classes: number,
  { voting }: MlForestParams,
): Tree[] {
  const readLeaf: LeafReader = (distribution) =>
    typeof distribution === 'number' ? [distribution] : classOutputs(distribution.getRow(0), classes, voting);
  return forest.estimators.map(({ root }, index) =>
    convertTree(root, forest.indexes[index], standIns, readLeaf),
  );
}

export function ensembleOf(trees: Tree[], classes: number, importances: number[]): TreeEnsemble {
  const base = new Array<number>(outputsPerRow(classes)).fill(0);
  return { form: 'trees', link: 'identity', base, scale: 1 / trees.length, trees, importances };
}

function convertTree(root: PackageNode, features: number[], standIns: StandIn[], readLeaf: LeafReader): Tree {
  const tree: Tree = {
    feature: [],
    threshold: [],
    missingLeft: [],
    left: [],
    right: [],
    leftLevels: [],
    leaves: [],
  };
  let leaves = 0;
  const add = ({ left, right, splitColumn, splitValue, distribution }: PackageNode): number => {
    if (!left || !right) {
      tree.leaves.push(...readLeaf(distribution));
      return ~leaves++;
    }
    const split = tree.feature.push(features[splitColumn]) - 1;
    const standIn = standIns[features[splitColumn]];
    if (standIn.kind === 'numeric') {
      tree.threshold.push(nextBelow(splitValue));
      tree.missingLeft.push(+(standIn.fill < splitValue));
    } else {
      const levels = [...standIn.ranks.keys()].filter((level) => standIn.ranks[level] < splitValue);
      tree.threshold.push(tree.leftLevels.push(levels) - 1);
      tree.missingLeft.push(+(standIn.ranks[0] < splitValue));
    }
    tree.left.push(0);
    tree.right.push(0);
    tree.left[split] = add(left);
    tree.right[split] = add(right);
    return split;
  };
  add(root);
  return tree;
}

/** The package's shares stop at the leaf's last class, and may add up to a hair over 1. */
function classOutputs(shares: number[], classes: number, voting: MlForestParams['voting']): number[] {
  const vote = shares.indexOf(Math.max(...shares));
  const outputs = Array.from({ length: classes }, (_, k) =>
    voting === 'hard' ? +(k === vote) : Math.min(shares[k] ?? 0, 1),
  );
  return outputs.slice(-outputsPerRow(classes));
}

/** The largest double below a value, which turns the package's `<` into our `<=`. */
function nextBelow(value: number): number {
  if (value === 0) return -Number.MIN_VALUE;
  const double = Float64Array.of(value);
  new BigInt64Array(double.buffer)[0] += value > 0 ? -1n : 1n;
  return double[0];
}
