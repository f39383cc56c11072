import type { Feature } from '../../model/matrix.js';
import { columnsOfFeatures } from '../../model/trees.js';
import type { GrownTree } from './read-tree.js';

/** Zeros stay zeros. */
function toShares(gains: Float64Array): void {
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  for (let i = 0; total > 0 && i < gains.length; i++) gains[i] /= total;
}

/** Each feature's share of the split gains. With `equalSay`, a tree's gains count as shares of its own. */
export function importancesOf(grown: GrownTree[], features: Feature[], equalSay: boolean): number[] {
  const { owners } = columnsOfFeatures(features);
  const sums = new Float64Array(features.length);
  const own = new Float64Array(features.length);
  for (const { tree, gains } of grown) {
    own.fill(0);
    for (let split = 0; split < gains.length; split++) own[owners[tree.feature[split]]] += gains[split];
    if (equalSay) toShares(own);
    for (let feature = 0; feature < own.length; feature++) sums[feature] += own[feature];
  }
  toShares(sums);
  return [...sums];
}
