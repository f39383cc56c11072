// The naive twins of the tree kernels: no bins, histograms, integers or subtraction.
// Every candidate split is tried by parting the rows and summing each side afresh.
import { findThresholds, sampleRows } from '../../../src/learn/trees/thresholds.js';
import { mix, streamKey } from '../../../src/support/random.js';
import { SEED, valuesOf } from './synthetic.js';

export const range = (count) => [...Array(count).keys()];
export const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);

export function naiveThresholds(train, maxBins) {
  const bins = Math.min(maxBins, train.rows);
  const rows = sampleRows(train.rows, bins, streamKey(SEED, 'thresholds'));
  const sorted = (values) =>
    Float64Array.from(rows, (row) => values[row])
      .filter(Number.isFinite)
      .sort();
  return train.features.map(({ values }) => values && findThresholds(sorted(values), bins));
}

/** In the order of drawing, which is their own when all are wanted at once. */
export function drawFeatures(features, wanted, key) {
  const items = [...features];
  for (let i = 0; wanted < items.length && i < items.length; i++) {
    const drawn = i + Math.floor((mix(key, i) * (items.length - i)) / 2 ** 32);
    [items[i], items[drawn]] = [items[drawn], items[i]];
  }
  return items;
}

/** A rule says how good a set of rows is as one leaf, what that leaf holds, and how to order levels. */
export function newtonRule(target, hessian, l2 = 0) {
  const step = (rows) => sum(rows, target) / (sum(rows, hessian) + l2);
  return {
    quality: (rows) => step(rows) * sum(rows, target),
    leaf: (rows) => [step(rows)],
    orders: () => [step],
    hessian,
  };
}

export function classRule({ target, classes }, weight, entropy) {
  const shares = (rows) => {
    const counts = new Array(classes).fill(0);
    for (const row of rows) counts[target[row]] += weight(row);
    const total = sum(counts, (count) => count);
    return counts.map((count) => count / total);
  };
  const impurity = (rows) => sum(shares(rows), (p) => (entropy ? -(p && p * Math.log2(p)) : p * (1 - p)));
  return {
    quality: (rows) => -impurity(rows) * sum(rows, weight),
    leaf: (rows) => shares(rows).slice(classes === 2 ? 1 : 0),
    orders(nodeRows) {
      const largest = classes === 2 ? 1 : shares(nodeRows).indexOf(Math.max(...shares(nodeRows)));
      return [...(classes > 2 ? [impurity] : []), (rows) => shares(rows)[largest]];
    },
    hessian: weight,
    subsetLevels: classes > 2 ? 5 : 0,
  };
}

function levelSets(codes, rows, rule) {
  const present = [...new Set(rows.map((row) => codes[row]))].sort((a, b) => a - b);
  const orders = rule.orders(rows).map((order) => {
    const keys = new Map(present.map((level) => [level, order(rows.filter((row) => codes[row] === level))]));
    return present.toSorted((a, b) => Math.round(1e12 * (keys.get(a) - keys.get(b))));
  });
  if (present.length <= rule.subsetLevels) {
    return range(2 ** (present.length - 1)).map((bits) => orders[0].filter((_, i) => (bits >> i) & 1));
  }
  return orders.flatMap((sorted) => sorted.map((_, i) => sorted.slice(0, i)));
}

/** Each candidate is a test of a value. It is undefined for a value of a kind that the node has not seen. */
function candidates(feature, thresholds, rows, { rule, absentRight = true }) {
  const values = valuesOf(feature);
  const seen = new Set(rows.map((row) => values[row]));
  if (!thresholds) {
    return levelSets(values, rows, rule).map(
      (set) => (code) => (seen.has(code) || absentRight ? set.includes(code) : undefined),
    );
  }
  const sides = seen.has(Number.NaN) ? [false, true] : [undefined];
  return sides.flatMap((side) =>
    [...thresholds, Infinity].map((limit) => (value) => (Number.isNaN(value) ? side : value <= limit)),
  );
}

function bestSplit(train, rows, key, options) {
  const { rule, weight, thresholds, minRows = 1, minHessian = 0, minGain = 0 } = options;
  const features = options.features ?? range(train.features.length);
  const whole = rule.quality(rows);
  let best = { gain: 0 };
  const wanted = options.nodeFeatures ?? Infinity;
  for (const [drawn, index] of drawFeatures(features, wanted, mix(key, 2)).entries()) {
    if (best.sides && drawn % wanted === 0) break;
    const values = valuesOf(train.features[index]);
    for (const test of candidates(train.features[index], thresholds[index], rows, options)) {
      const sides = [rows.filter((row) => test(values[row])), rows.filter((row) => !test(values[row]))];
      if (sides.some((side) => sum(side, weight) < minRows || sum(side, rule.hessian) < minHessian)) continue;
      const gain = sum(sides, rule.quality) - whole;
      if (gain > best.gain + 1e-11) best = { gain, sides, index, goesLeft: (row) => test(values[row]) };
    }
  }
  return best.sides && best.gain >= minGain * sum(rows, weight) ? best : undefined;
}

/** Returns a function from a row of `train` to its leaf, and adds each split's gain to `options.gains`. */
export function naiveTree(train, rows, key, options, depth = 0) {
  const split = depth < options.maxDepth && bestSplit(train, rows, key, options);
  if (!split) {
    const leaf = options.rule.leaf(rows);
    return () => leaf;
  }
  if (options.gains) options.gains[split.index] += split.gain;
  const [left, right] = split.sides.map((side, i) => naiveTree(train, side, mix(key, i), options, depth + 1));
  const leftIsLarger = sum(split.sides[0], options.weight) >= sum(split.sides[1], options.weight);
  return (row) => ((split.goesLeft(row) ?? leftIsLarger) ? left(row) : right(row));
}

function walk(tree, features, row) {
  let node = tree.feature.length > 0 ? 0 : ~0;
  while (node >= 0) {
    const feature = features[tree.feature[node]];
    const value = valuesOf(feature)[row];
    let left = value <= tree.threshold[node];
    if (feature.levels) left = tree.leftLevels[tree.threshold[node]].includes(value);
    if (feature.levels ? value < 0 : Number.isNaN(value)) left = tree.missingLeft[node] === 1;
    node = left ? tree.left[node] : tree.right[node];
  }
  return ~node;
}

/** The raw outputs, as src/model/fitted.ts defines them. */
export function naiveOutputs({ trees, base, scale }, { rows, features }) {
  const rowOutputs = (row) =>
    base.map((start, output) => {
      const leafOf = (tree) => {
        const leaf = walk(tree, features, row);
        if (tree.output === undefined) return tree.leaves[leaf * base.length + output];
        return tree.output === output ? tree.leaves[leaf] : 0;
      };
      return start + scale * sum(trees, leafOf);
    });
  return Float64Array.from(range(rows).flatMap(rowOutputs));
}
