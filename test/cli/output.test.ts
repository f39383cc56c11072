import { expect, test } from 'vitest';
import { clipped, formatTable } from '../../src/cli/output.js';
import { suggest } from '../../src/support/suggest.js';

test('a table lines up with wide, combining and emoji characters', () => {
  const rows = ['東京', 'cafe\u0301', '👩‍🔬', 'ｱｲ', '🇳🇴', 'Ａb'].map((name) => [name, 'x']);
  expect(formatTable(['名前です', 'n'], rows).split('\n')).toEqual([
    '名前です  n',
    '東京      x',
    'cafe\u0301      x',
    '👩‍🔬        x',
    'ｱｲ        x',
    '🇳🇴        x',
    'Ａb       x',
  ]);
});

test('text is clipped by its width, between characters', () => {
  expect(['abcde', 'abcdef', '東京都庁', 'abc👩‍🔬d'].map((text) => clipped(text, 5))).toEqual([
    'abcde',
    'abcd…',
    '東京…',
    'abc…',
  ]);
});

test.each([
  ['weight', undefined],
  ['age', undefined],
  ['place', undefined],
  ['x', undefined],
  ['traget', 'target'],
  ['pirce', 'price'],
  ['max_depth', 'maxDepth'],
  ['forest', 'random-forest'],
  ['mile', 'mileage'],
  ['price_eur', 'price'],
])('%s is near %s', (wrong, near) => {
  const sentence = suggest(wrong, ['target', 'price', 'mileage', 'y', 'maxDepth', 'random-forest']);
  expect(/Did you mean "(.*)"/.exec(sentence)?.[1]).toBe(near);
  expect(sentence).toContain('Choose from: target, price');
});
