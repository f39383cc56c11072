import fc from 'fast-check';
import { expect, it } from 'vitest';
import { selectRows } from '../../src/columns/selection.js';
import { lookup } from '../../src/model/encoders/lookup.js';

const NUMBERS = [0, -0, 1, -1, 0.1, 1e21, 2 ** 31, Number.NaN];
const LEVELS = ['a', 'b', '1', 'a b', ...Array.from({ length: 20 }, (_, level) => `level ${level}`)];
const COLUMNS = { amount: 'number', kind: 'category' } as const;

it('gives each row the value of the entry that spells its keys, as a search of the entries does', () => {
  const row = fc.record({
    amount: fc.constantFrom(...NUMBERS),
    kind: fc.integer({ min: -1, max: LEVELS.length - 1 }),
  });
  const rowsOf = fc.array(row, { maxLength: 120, size: 'max' });
  const spelt = ({ amount, kind }) => ({
    amount: Number.isNaN(amount) ? '' : `${amount}`,
    kind: LEVELS[kind] ?? '',
  });
  const choices = fc.constantFrom(['amount'], ['kind'], ['amount', 'kind'], ['kind', 'amount']);
  fc.assert(
    fc.property(choices, rowsOf, rowsOf, (columns, entries, rows) => {
      const encode = lookup.prepare({
        of: columns.map((column) => ({ column, as: COLUMNS[column] })),
        keys: columns.map((column) => entries.map((entry) => spelt(entry)[column])),
        values: [...entries.keys()],
        otherwise: -1,
      } as never);
      const frame = {
        rows: rows.length,
        numbers: new Map([['amount', Float64Array.from(rows, ({ amount }) => amount)]]),
        categories: new Map([
          ['kind', { codes: Int32Array.from(rows, ({ kind }) => kind), dictionary: LEVELS }],
        ]),
      };
      const isEntryOf = (own) => (entry) =>
        columns.every((column) => spelt(entry)[column] === spelt(own)[column]);
      expect(encode(frame, selectRows(0, rows.length))).toEqual({
        kind: 'numeric',
        values: Float64Array.from(rows, (own) => entries.findLastIndex(isEntryOf(own))),
      });
    }),
    { seed: 1, numRuns: 200 },
  );
});
