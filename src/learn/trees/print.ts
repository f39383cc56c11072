// Trees as text, laid out like Spark's `toDebugString`.

import type { Tree, TreeEnsemble } from '../../model/fitted.js';
import type { FeatureLabel } from '../../model/matrix.js';

export interface PrintOptions {
  /** Default: all. */
  maxTrees?: number;
  /** The classes' labels, when there is an output for each. */
  outputNames?: string[];
}

/** Deeper levels are not indented further, so that the text stays in proportion to the tree. */
const MAX_INDENT = 64;

const short = (value: number): string => String(Number(value.toPrecision(6)));

/** Quotes a name that could be mistaken for part of the layout, or could move a terminal's cursor. */
function plain(name: string): string {
  if (/^[\p{L}\p{N}_.:+-]+( [\p{L}\p{N}_.:+-]+)*$/u.test(name)) return name;
  return JSON.stringify(name).replace(/\p{C}/gu, (mark) => `\\u{${mark.codePointAt(0)?.toString(16)}}`);
}

/** The conditions for going left and right. */
function conditionsOf(tree: Tree, split: number, features: FeatureLabel[]): [string, string] {
  const { levels, name: rawName } = features[tree.feature[split]];
  const name = plain(rawName);
  const threshold = tree.threshold[split];
  const missingLeft = tree.missingLeft[split] === 1;
  if (levels) {
    const set = `{${tree.leftLevels[threshold].map((level) => plain(levels[level])).join(', ')}}`;
    return missingLeft
      ? [`${name} in ${set} or unseen`, `${name} not in ${set}`]
      : [`${name} in ${set}`, `${name} not in ${set} or unseen`];
  }
  if (threshold === Number.MAX_VALUE && !missingLeft) return [`${name} is not missing`, `${name} is missing`];
  const limit = Number(threshold.toPrecision(12));
  return missingLeft
    ? [`${name} <= ${limit} or missing`, `${name} > ${limit}`]
    : [`${name} <= ${limit}`, `${name} > ${limit} or missing`];
}

function leafText(tree: Tree, leaf: number, outputNames: string[]): string {
  if (tree.output !== undefined || outputNames.length === 1) return short(tree.leaves[leaf]);
  return outputNames
    .map((name, k) => `${name} ${short(tree.leaves[leaf * outputNames.length + k])}`)
    .join(', ');
}

function printTree(tree: Tree, features: FeatureLabel[], outputNames: string[], lines: string[]): void {
  const pending = [{ node: tree.feature.length > 0 ? 0 : ~0, depth: 1, heading: '' }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, depth, heading } = next;
    const indent = '  '.repeat(Math.min(depth, MAX_INDENT));
    if (heading) lines.push(indent.slice(2) + heading);
    if (node < 0) {
      lines.push(`${indent}Predict: ${leafText(tree, ~node, outputNames)}`);
      continue;
    }
    const [left, right] = conditionsOf(tree, node, features);
    pending.push({ node: tree.right[node], depth: depth + 1, heading: `Else (${right})` });
    pending.push({ node: tree.left[node], depth: depth + 1, heading: `If (${left})` });
  }
}

export function printTrees(
  model: TreeEnsemble,
  features: FeatureLabel[],
  options: PrintOptions = {},
): string {
  const { trees, base, scale, link } = model;
  const outputNames = base.map((_, k) => plain(options.outputNames?.[k] ?? `output ${k}`));
  const start = base.length === 1 ? short(base[0]) : `[${base.map(short).join(', ')}]`;
  const sum = `${start} + ${short(scale)} * (sum of ${trees.length} ${trees.length === 1 ? 'tree' : 'trees'})`;
  const lines = [`Prediction = ${link === 'identity' ? sum : `${link}(${sum})`}`];
  const shown = trees.slice(0, options.maxTrees);
  for (const [index, tree] of shown.entries()) {
    const forOutput = tree.output === undefined ? '' : `, for ${outputNames[tree.output]}`;
    lines.push(`Tree ${index}${forOutput}:`);
    printTree(tree, features, outputNames, lines);
  }
  if (shown.length < trees.length) lines.push(`... and ${trees.length - shown.length} more`);
  return lines.join('\n');
}
