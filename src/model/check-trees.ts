import type { Tree, TreeEnsemble } from './fitted.js';
import { asList, asNumber, asNumbers, asOneOf, asRecord, flaw, isIndex } from './guards.js';
import { checkAtMost, MODEL_LIMITS } from './limits.js';
import { type FeatureLabel, splitLabels } from './matrix.js';

/** Every later split and every leaf must be the child of exactly one split, which rules out cycles. */
function checkChildren({ left, right }: Tree, name: string): void {
  const splits = left.length;
  const seen = new Uint8Array(2 * splits + 1);
  for (const children of [left, right]) {
    for (let split = 0; split < splits; split++) {
      const child = children[split];
      const slot = child + splits + 1;
      if (
        !Number.isInteger(child) ||
        !isIndex(slot, seen.length) ||
        (child >= 0 && child <= split) ||
        seen[slot]
      ) {
        throw flaw(`split ${split} of ${name} has a child that is out of place`);
      }
      seen[slot] = 1;
    }
  }
}

function depthOf({ left, right }: Tree): number {
  const depths = new Int32Array(left.length);
  for (let split = left.length - 1; split >= 0; split--)
    depths[split] =
      1 + Math.max(left[split] < 0 ? 0 : depths[left[split]], right[split] < 0 ? 0 : depths[right[split]]);
  return depths[0] ?? 0;
}

function checkSplits(tree: Tree, features: FeatureLabel[], name: string): void {
  const usedSets = new Uint8Array(tree.leftLevels.length);
  tree.feature.forEach((feature, split) => {
    if (!isIndex(feature, features.length)) throw flaw(`split ${split} of ${name} names no feature`);
    if (!isIndex(tree.missingLeft[split], 2))
      throw flaw(`split ${split} of ${name} has no side for missing values`);
    const { levels } = features[feature];
    if (!levels) return;
    checkAtMost(levels.length, MODEL_LIMITS.splitLevels, 'levels in a category that a tree splits');
    const set = tree.threshold[split];
    const isOwnSet = isIndex(set, usedSets.length) && usedSets[set]++ === 0;
    if (!isOwnSet || !tree.leftLevels[set].every((level) => isIndex(level, levels.length))) {
      throw flaw(`split ${split} of ${name} names levels that its feature lacks`);
    }
  });
}

function checkTree(json: unknown, features: FeatureLabel[], outputs: number, name: string): Tree {
  const { output, covers, ...fields } = asRecord(json, name);
  if (output !== undefined && !isIndex(output, outputs)) throw flaw(`${name} adds to no output`);
  const feature = asNumbers(fields.feature, `${name}.feature`);
  const perSplit = (field: string): number[] => asNumbers(fields[field], `${name}.${field}`, feature.length);
  const leafValues = (feature.length + 1) * (output === undefined ? outputs : 1);
  const tree: Tree = {
    feature,
    threshold: perSplit('threshold'),
    missingLeft: perSplit('missingLeft'),
    left: perSplit('left'),
    right: perSplit('right'),
    leftLevels: asList(fields.leftLevels, `${name}.leftLevels`).map((set) =>
      asNumbers(set, `${name}.leftLevels`),
    ),
    leaves: asNumbers(fields.leaves, `${name}.leaves`, leafValues),
    ...(covers !== undefined && { covers: asNumbers(covers, `${name}.covers`, feature.length + 1) }),
    ...(output !== undefined && { output }),
  };
  checkChildren(tree, name);
  checkAtMost(depthOf(tree), MODEL_LIMITS.depth, 'levels in a tree');
  checkSplits(tree, features, name);
  return tree;
}

/** Throws an `InputError` unless the value is an ensemble over these features, with this many outputs. */
export function checkEnsemble(json: unknown, features: FeatureLabel[], outputs: number): TreeEnsemble {
  const { form, link, base, scale, trees, importances } = asRecord(json, 'the ensemble');
  const columns = splitLabels(features);
  return {
    form: asOneOf(form, ['trees'] as const, 'form'),
    link: asOneOf(link, outputs > 1 ? ['identity', 'softmax'] : ['identity', 'log', 'logistic'], 'link'),
    base: asNumbers(base, 'base', outputs),
    scale: asNumber(scale, 'scale'),
    trees: asList(trees, 'trees').map((tree, index) => checkTree(tree, columns, outputs, `trees[${index}]`)),
    importances: asNumbers(importances, 'importances', features.length),
  };
}
