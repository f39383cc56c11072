import type { TrainingSet } from '../../model/matrix.js';
import { denseRows, type StandIn } from './columns.js';
import type { PackageForest, PackageNode } from './package.js';

/**
 * Each feature's share of the impurity that its splits remove from the training rows.
 * The package's own figure is of no use in regression, where it adds up leftover errors as if they were gains.
 */
export function importancesOf(forest: PackageForest, train: TrainingSet, standIns: StandIn[]): number[] {
  const values = denseRows(train, standIns);
  const gains = standIns.map(() => 0);
  const visit = (node: PackageNode, features: number[], rows: number[]): void => {
    if (!node.left || !node.right) return;
    const feature = features[node.splitColumn];
    const left = rows.filter((row) => values[row][feature] < node.splitValue);
    const right = rows.filter((row) => values[row][feature] >= node.splitValue);
    const [leftMeans, rightMeans] = [meansOf(left, train), meansOf(right, train)];
    const distance = leftMeans.reduce((total, mean, k) => total + (mean - rightMeans[k]) ** 2, 0);
    gains[feature] += (distance * left.length * right.length) / rows.length;
    visit(node.left, features, left);
    visit(node.right, features, right);
  };
  for (const [index, { root }] of forest.estimators.entries())
    visit(root, forest.indexes[index], [...values.keys()]);
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  return gains.map((gain) => (total > 0 && Number.isFinite(total) ? gain / total : 0));
}

/** The mean target, or each class's share: Gini impurity is the variance of the classes' indicators. */
function meansOf(rows: number[], { target, classes }: TrainingSet): number[] {
  const sums = new Array<number>(classes || 1).fill(0);
  for (const row of rows) {
    if (classes > 0) sums[target[row]]++;
    else sums[0] += target[row];
  }
  return sums.map((sum) => sum / rows.length);
}
