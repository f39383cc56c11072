// Synthetic models with random weights and splits, over any features.
import { splitLabels } from '../../../src/model/matrix.js';
import { treeRows } from '../../../src/model/trees.js';
import { uniform } from '../../../src/support/random.js';

function draws(seed) {
  let position = 0;
  const next = () => uniform(seed, position++);
  return {
    next,
    below: (count) => Math.floor(next() * count),
    list: (length) => Array.from({ length }, () => next() - 0.5),
  };
}

export function randomLinear(labels, { link = 'identity', outputs = 1, seed = 1 } = {}) {
  const { list } = draws(seed);
  const intercepts = list(outputs);
  const terms = labels.map(({ levels, parts }) => {
    if (parts)
      return { kind: 'sparse', weights: intercepts.map(() => list(parts.length)), means: list(parts.length) };
    if (!levels) return { kind: 'numeric', fill: list(1)[0], scale: 1, weights: list(outputs) };
    const means = levels.map(() => 1 / levels.length);
    return { kind: 'categorical', weights: levels.map(() => list(outputs)), droppedLast: false, means };
  });
  return { form: 'linear', link, intercepts, terms };
}

/** Thresholds are values that the matrix has. Under softmax, each tree adds to one output. */
export function randomTrees(
  labels,
  matrix,
  { link = 'identity', outputs = 1, seed = 1, count = 4, depth = 4 } = {},
) {
  const { next, below, list } = draws(seed);
  const columns = splitLabels(labels);
  const rowAt = treeRows(matrix);
  const trees = Array.from({ length: count }, (_, index) => {
    const output = link === 'softmax' ? index % outputs : undefined;
    const tree = {
      feature: [],
      threshold: [],
      missingLeft: [],
      left: [],
      right: [],
      leftLevels: [],
      leaves: [],
      covers: [],
      output,
    };
    const grow = (room) => {
      if (room === 0 || next() < 0.15) {
        tree.leaves.push(...list(output === undefined ? outputs : 1));
        return ~(tree.covers.push(1 + below(50)) - 1);
      }
      const feature = below(columns.length);
      const split = tree.feature.push(feature) - 1;
      const left = columns[feature].levels?.map((_, level) => level).filter(() => next() < 0.5);
      tree.threshold.push(
        left ? tree.leftLevels.push(left) - 1 : rowAt(below(matrix.rows)).values[feature] || 0,
      );
      tree.missingLeft.push(below(2));
      tree.left[split] = grow(room - 1);
      tree.right[split] = grow(room - 1);
      return split;
    };
    grow(depth);
    return tree;
  });
  return { form: 'trees', link, base: list(outputs), scale: 0.5, trees, importances: labels.map(() => 0) };
}
