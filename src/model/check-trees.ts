// A stored ensemble may come from anywhere, and the scoring kernel trusts its indexes.
// Written by hand because a schema library takes seconds over millions of numbers.

import { InputError } from '../support/errors.js';
import type { Link, Tree, TreeEnsemble } from './fitted.js';
import type { FeatureLabel } from './matrix.js';

const LINKS: readonly unknown[] = ['identity', 'logistic', 'softmax'] satisfies Link[];

function damaged(what: string): InputError {
  return new InputError(
    'damaged-model',
    `The model's trees are damaged: ${what}. Restore the file, or train again.`,
  );
}

function asRecord(value: unknown, name: string): Record<string, unknown> {
  if (typeof value !== 'object' || value === null) throw damaged(`${name} is not an object`);
  return value as Record<string, unknown>;
}

function asList(value: unknown, name: string): unknown[] {
  if (!Array.isArray(value)) throw damaged(`${name} is not a list`);
  return value;
}

function asNumbers(value: unknown, name: string, length?: number): number[] {
  const list = asList(value, name);
  if (length !== undefined && list.length !== length) {
    throw damaged(`${name} has ${list.length} values instead of ${length}`);
  }
  for (const item of list)
    if (!Number.isFinite(item)) throw damaged(`${name} holds something other than a number`);
  return list as number[];
}

const isIndex = (value: unknown, count: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < count;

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
        throw damaged(`split ${split} of ${name} has a child that is out of place`);
      }
      seen[slot] = 1;
    }
  }
}

function checkSplits(tree: Tree, features: FeatureLabel[], name: string): void {
  const usedSets = new Uint8Array(tree.leftLevels.length);
  tree.feature.forEach((feature, split) => {
    if (!isIndex(feature, features.length)) throw damaged(`split ${split} of ${name} names no feature`);
    if (!isIndex(tree.missingLeft[split], 2))
      throw damaged(`split ${split} of ${name} has no side for missing values`);
    const { levels } = features[feature];
    if (!levels) return;
    const set = tree.threshold[split];
    const isOwnSet = isIndex(set, usedSets.length) && usedSets[set]++ === 0;
    if (!isOwnSet || !tree.leftLevels[set].every((level) => isIndex(level, levels.length))) {
      throw damaged(`split ${split} of ${name} names levels that its feature lacks`);
    }
  });
}

function checkTree(json: unknown, features: FeatureLabel[], outputs: number, name: string): Tree {
  const { output, ...fields } = asRecord(json, name);
  if (output !== undefined && !isIndex(output, outputs)) throw damaged(`${name} adds to no output`);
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
    ...(output !== undefined && { output }),
  };
  checkChildren(tree, name);
  checkSplits(tree, features, name);
  return tree;
}

/** Throws an `InputError` unless the value is an ensemble over these features, with this many outputs. */
export function checkEnsemble(json: unknown, features: FeatureLabel[], outputs: number): TreeEnsemble {
  const { form, link, base, scale, trees, importances } = asRecord(json, 'the ensemble');
  if (form !== 'trees') throw damaged('their form is not "trees"');
  if (!LINKS.includes(link) || link === (outputs > 1 ? 'logistic' : 'softmax')) {
    throw damaged(`their link does not suit ${outputs} output${outputs > 1 ? 's' : ''}`);
  }
  return {
    form,
    link: link as Link,
    base: asNumbers(base, 'base', outputs),
    scale: asNumbers([scale], 'scale')[0],
    trees: asList(trees, 'trees').map((tree, index) => checkTree(tree, features, outputs, `trees[${index}]`)),
    importances: asNumbers(importances, 'importances', features.length),
  };
}
