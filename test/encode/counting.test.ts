import fc from 'fast-check';
import { expect, it } from 'vitest';
import { selectRows } from '../../src/columns/selection.js';
import { countTerms } from '../../src/encode/count-terms.js';
import { keysOf } from '../../src/encode/keys.js';
import { numberKey } from '../../src/model/encoders/lookup.js';
import { frameOf } from '../support/frames.js';
import { naiveTerms } from '../support/terms.js';

const rowsOf = (values) => ({ frame: frameOf({ column: values }), rows: selectRows(0, values.length) });

it.each(['words', 'pieces'])('counts the %s that spelling each one out finds', (unit) => {
  const text = fc.array(fc.constantFrom('a', 'B', 'c++', '好', ' ', ' ', ',')).map((parts) => parts.join(''));
  const property = fc.property(fc.array(text, { minLength: 1 }), (texts) => {
    const { ofRow, rows, spell } = countTerms(rowsOf(texts), 'column', unit);
    const expected = texts.map((each) => new Set(naiveTerms(each, unit)));
    expect(ofRow.map((terms) => Array.from(terms, spell).sort())).toEqual(
      expected.map((own) => [...own].sort()),
    );
    expect([...rows]).toEqual(
      Array.from(rows, (_, term) => expected.filter((own) => own.has(spell(term))).length),
    );
  });
  fc.assert(property, { seed: 1 });
});

it('numbers values as a Map does, with one zero and one missing value', () => {
  const value = fc.oneof(fc.constantFrom(0, -0, Number.NaN, 1, 1 + Number.EPSILON), fc.double());
  const property = fc.property(fc.array(value, { minLength: 1, size: 'medium' }), (values) => {
    const { ofRow, count, spellings } = keysOf(rowsOf(values), { column: 'column', as: 'number' });
    const distinct = [...new Set(values)];
    expect(count).toBe(distinct.length);
    expect([...ofRow]).toEqual(values.map((own) => distinct.findIndex((each) => [each].includes(own))));
    expect(distinct.map((_, key) => spellings(key)[0])).toEqual(distinct.map(numberKey));
  });
  fc.assert(property, { seed: 1 });
});
