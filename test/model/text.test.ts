import fc from 'fast-check';
import { expect, it } from 'vitest';
import { selectRows } from '../../src/columns/selection.js';
import { text, wordCount, wordsOf } from '../../src/model/encoders/text.js';
import { frameOf } from '../support/frames.js';
import { naiveTerms } from '../support/terms.js';

const PIECES = [
  ...[
    'good',
    'GOOD',
    'not',
    'C++',
    'İx',
    'ΟΔΟΣ',
    '日本',
    '😀',
    'a',
    'a\0',
    'abcdefghijklmnop',
    'abcdefghijklmnopq',
  ],
  ...[' ', ' ', ' ', '  ', '\n', ',', '!', '-'],
];
const written = fc.array(fc.constantFrom(...PIECES), { maxLength: 12 }).map((pieces) => pieces.join(''));

const termsOf = (value) => new Set(naiveTerms(value ?? ''));

it('finds the terms and the number of words that cutting each text whole does', () => {
  fc.assert(
    fc.property(fc.array(fc.option(written), { minLength: 1 }), fc.array(written), (some, others) => {
      const notes = ['good', ...some, ...some];
      const unused = Array.from({ length: 1020 }, (_, at) => `unused${at}`);
      const terms = [...unused, ...new Set([...others, some[0]].flatMap((each) => [...termsOf(each)]))];
      const [frame, rows] = [frameOf({ note: notes }), selectRows(0, notes.length)];
      const encoder = { kind: 'text', column: 'note', unit: 'words', keepsSigns: true, terms } as const;
      const { starts, columns } = text.prepare(encoder)(frame, rows);
      expect(notes.map((_, row) => [...columns.subarray(starts[row], starts[row + 1])])).toEqual(
        notes.map(termsOf).map((own) => [...terms.keys()].filter((at) => own.has(terms[at]))),
      );
      const { values } = wordCount.prepare({ kind: 'wordCount', column: 'note' })(frame, rows);
      expect([...values]).toEqual(notes.map((note) => wordsOf(note ?? '').length));
    }),
    { seed: 1 },
  );
});
