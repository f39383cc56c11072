// A tree is the sum of its branches: each is a subtree with the path to it, off which every leaf is 0.
// Shapley values add up as trees do. A branch has few tests, so many rows answer them alike.
import type { Tree } from '../fitted.js';
import { childAt, type Skeleton } from './paths.js';

const MOST_TESTS = 13;
/** Every branch repeats its path, which a longer one would not repay. */
const LONGEST_PATH = 6;

export interface Branch extends Skeleton {
  covers: number[];
  /** For each split, the number of its test. */
  tests: number[];
}

/** `tests` has the number of each split's test. */
export function branchesOf(tree: Required<Tree>, tests: number[]): Branch[] {
  const { feature, left, right, leaves, covers } = tree;
  const stride = leaves.length / covers.length;
  const totals = new Float64Array(feature.length);
  const coverOf = (node: number): number => (node < 0 ? covers[~node] : totals[node]);
  for (let split = feature.length - 1; split >= 0; split--)
    totals[split] = coverOf(left[split]) + coverOf(right[split]);
  const isTaken = new Uint8Array(covers.length);

  /** `path` has the edges from the root to the subtree. */
  function branchAt(path: number[]): Branch {
    const branch: Branch = { feature: [], left: [], right: [], leaves: [], covers: [], tests: [] };
    const addLeaf = (node: number): number => {
      const isOwn = node < 0 && isTaken[~node]++ === 0;
      for (let at = 0; at < stride; at++) branch.leaves.push(isOwn ? leaves[~node * stride + at] : 0);
      return ~(branch.covers.push(coverOf(node)) - 1);
    };
    const add = (node: number, depth: number): number => {
      if (node < 0) return addLeaf(node);
      const split = branch.feature.push(feature[node]) - 1;
      branch.tests.push(tests[node]);
      branch.left.push(0);
      branch.right.push(0);
      const follow = (edge: number): number =>
        depth < path.length && path[depth] !== edge
          ? addLeaf(childAt(tree, edge))
          : add(childAt(tree, edge), depth + 1);
      branch.left[split] = follow(2 * node);
      branch.right[split] = follow(2 * node + 1);
      return split;
    };
    add(0, 0);
    return branch;
  }

  /** Adds a subtree's tests, and stops once there are too many. */
  const fits = (node: number, found: Set<number>): boolean =>
    node < 0 ||
    (found.add(tests[node]).size <= MOST_TESTS && fits(left[node], found) && fits(right[node], found));

  function cut(node: number, path: number[]): Branch[] {
    if (node < 0) return [];
    if (path.length === LONGEST_PATH || fits(node, new Set(path.map((edge) => tests[edge >> 1]))))
      return [branchAt(path)];
    return [2 * node, 2 * node + 1].flatMap((edge) => cut(childAt(tree, edge), [...path, edge]));
  }
  return feature.length > 0 ? cut(0, []) : [];
}
