import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { treePredictor } from '../../../src/learn/trees/predict.js';
import { printTrees } from '../../../src/learn/trees/print.js';
import { checkEnsemble } from '../../../src/model/check-trees.js';
import { InputError } from '../../../src/support/errors.js';
import { naiveOutputs } from './naive.js';
import { levels, numbers, table } from './synthetic.js';

const features = [{ name: 'fare' }, { name: 'paid', levels: ['card', 'cash', 'no charge'] }];

const stored = () => ({
  form: 'trees',
  link: 'identity',
  base: [1],
  scale: 0.5,
  importances: [0.25, 0.75],
  trees: [
    {
      feature: [1, 0],
      threshold: [0, 9.75],
      missingLeft: [0, 1],
      left: [~0, ~1],
      right: [1, ~2],
      leftLevels: [[1, 2]],
      leaves: [0, 1.5, 10 / 3],
    },
    { feature: [], threshold: [], missingLeft: [], left: [], right: [], leftLevels: [], leaves: [2] },
  ],
});

function changed(path, value) {
  const model = stored();
  const keys = path.split('.');
  keys.slice(0, -1).reduce((part, key) => part[key], model)[keys.at(-1)] = value;
  return model;
}

describe('checkEnsemble', () => {
  it('returns a sound ensemble without any field it does not know', () => {
    expect(checkEnsemble(changed('trees.0.extra', 1), features, 1)).toEqual(stored());
  });

  it.each([
    ['form', 'linear', 'form'],
    ['link', 'softmax', 'link'],
    ['base', [1, 2], 'base has 2 values'],
    ['scale', null, 'scale'],
    ['trees.1', null, 'trees[1] is not an object'],
    ['trees.0.right.1', 1, 'out of place'],
    ['trees.0.right.1', 0, 'out of place'],
    ['trees.0.left.0', 1, 'out of place'],
    ['trees.0.left.0', ~3, 'out of place'],
    ['trees.0.left.0', -0.5, 'out of place'],
    ['trees.0.feature.1', 2, 'names no feature'],
    ['trees.0.threshold.0', 1, 'levels'],
    ['trees.0.leftLevels.0', [3], 'levels'],
    ['trees.0.missingLeft.0', 2, 'missing'],
    ['trees.0.leaves', [0, 1], 'leaves has 2 values'],
    ['trees.0.leaves.0', '0', 'other than a number'],
    ['trees.0.output', 1, 'no output'],
  ])('refuses %s = %j', (path, value, message) => {
    expect(() => checkEnsemble(changed(path, value), features, 1)).toThrow(message);
  });

  it('lets through only what can be scored', () => {
    const pathsOf = (value, prefix) =>
      Object.entries(value).flatMap(([key, part]) => [
        prefix + key,
        ...(typeof part === 'object' ? pathsOf(part, `${prefix}${key}.`) : []),
      ]);
    const rows = table([numbers([1, 20, Number.NaN, 5]), levels([0, 0, 1, -1], 3)]);
    const values = fc.oneof(fc.integer({ min: -4, max: 4 }), fc.jsonValue({ maxDepth: 1 }));
    const property = fc.property(fc.constantFrom(...pathsOf(stored(), '')), values, (path, value) => {
      let model;
      try {
        model = checkEnsemble(changed(path, value), features, 1);
      } catch (error) {
        return void expect(error).toBeInstanceOf(InputError);
      }
      expect(treePredictor(model)(rows)).toEqual(naiveOutputs(model, rows));
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('printTrees', () => {
  it('names features and levels, and says where missing values go', () => {
    expect(printTrees(stored(), features, { maxTrees: 1 }).split('\n')).toEqual([
      'Prediction = 1 + 0.5 * (sum of 2 trees)',
      'Tree 0:',
      '  If (paid in {cash, no charge})',
      '    Predict: 0',
      '  Else (paid not in {cash, no charge} or unseen)',
      '    If (fare <= 9.75 or missing)',
      '      Predict: 1.5',
      '    Else (fare > 9.75)',
      '      Predict: 3.33333',
      '... and 1 more',
    ]);
  });

  it('names classes', () => {
    const [, leaf] = stored().trees;
    const model = {
      ...stored(),
      link: 'softmax',
      base: [0, 0, 0],
      trees: [
        { ...leaf, leaves: [1, 2, 3] },
        { ...leaf, output: 2 },
      ],
    };
    expect(
      printTrees(model, features, { outputNames: ['a', 'b', 'c'] })
        .split('\n')
        .slice(1),
    ).toEqual(['Tree 0:', '  Predict: a 1, b 2, c 3', 'Tree 1, for c:', '  Predict: 2']);
  });

  it('quotes names that could break the layout or drive a terminal', () => {
    const odd = [{ name: 'a\nb' }, { name: 'paid', levels: ['', 'x, y', '\u009b2J'] }];
    const text = printTrees(stored(), odd);
    expect(text).toContain('If (paid in {"x, y", "\\u{9b}2J"})');
    expect(text).toContain('If ("a\\nb" <= 9.75');
  });
});
