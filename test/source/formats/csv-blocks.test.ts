// The body of a large CSV file is read in blocks. A file inside a zip never is, and so gives what is expected here.
// All the files are synthetic.
import { gzipSync } from 'node:zlib';
import AdmZip from 'adm-zip';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { newEvidence } from '../../../src/model/values/evidence.js';
import { Scratch } from '../../../src/source/files/open.js';
import { SplitBlock } from '../../../src/source/formats/csv/blocks/split.js';
import { surveyBlock } from '../../../src/source/formats/csv/blocks/survey.js';
import { blockReader } from '../../../src/source/formats/csv/blocks/threads.js';
import { tokenize, unwrapCodes } from '../../../src/source/formats/csv/tokenizer.js';
import { withNullValues } from '../../../src/source/formats/grid/shape.js';
import { isBlock, noFindings } from '../../../src/source/formats/reader.js';
import { observeCell } from '../../../src/source/formats/text/observe.js';
import { readRows, fileOf as tableFile } from '../../../src/source/formats/text/rows.js';
import { mix } from '../../../src/support/random.js';
import { stage } from '../../../src/table/scan/parts.js';
import { relationSql } from '../../../src/table/scan/relation.js';
import { openTable } from '../../../src/table/table.js';
import { ask, duckdb, fileOf, number, scan } from '../support.js';

const SPELLINGS = [
  ['0', '1', '7', '-3', '-0', '007', '20180131', '123456789012345', '9007199254740993', '+5', '-999'],
  ['0.5', '-2.25', '3.0', '-4.00', '1.234', '00.5', '.5', '5.', '1e5', '"1,5"', '"1,234"', '"1.234,5"'],
  ['2020-02-28', '2020-02-29', '2021-02-29', '2020-04-31', '2020-12-31 23:59:59', '2020-01-01 24:00:00'],
  ['2020-01-01', '2020-01-01T10:00:00Z', '01/02/2024', '13/02/2024', '2020-01-01 abc', '3020-01-01'],
  [
    '2020-01-01T10:00:00',
    '2020-01-01 10:00:00.5',
    '2020-01-01T10:00:00.123456Z',
    '2020-01-01 10:00:00+00:00',
  ],
  [
    '2020-01-01T10:00:00.1234567',
    '2020-01-01T10:00:00.',
    '2020-01-01T10:00:00+01:00',
    '2020-01-01T10:00:00Z',
    '2020-01-01Z',
  ],
  ['', 'NA', 'none', 'undefined', 'inf', '-', '..', 'n/d', 'k. a.', '1.#qnan', '∞', '$5', '12%', '(3)'],
  [
    'true',
    'FALSE',
    'N626VA',
    'inf1',
    'N',
    'Night',
    'Upper East Side',
    '12 Main Street',
    'école',
    '日本語',
    'x'.repeat(40),
  ],
  [' 5 ', '" 5"', '""', '"a""b"', '"two\nlines"', '"a\r\nb"', '\u00a05', 'x\u2003', '"=""007"""', '"12"'],
];

it('cells and evidence are those of the tokenizer, whatever follows what', () => {
  const pool = fc.array(
    fc.constantFrom(...SPELLINGS).chain((like) => fc.subarray(like)),
    { maxLength: 2 },
  );
  const column = pool.chain((parts) => fc.array(fc.constantFrom('1', ...parts.flat()), { maxLength: 30 }));
  const pure = fc.constantFrom(...SPELLINGS).chain((like) => fc.array(fc.constantFrom(...like)));
  const cases = [
    fc.oneof(column, pure),
    fc.constantFrom('\n', '\r\n'),
    fc.subarray(['-999', 'Night']),
  ] as const;
  fc.assert(
    fc.property(...cases, (cells, end, nullValues) => {
      const text = [...cells, ...cells].map((cell) => `5,${cell}${end}`).join('');
      const block = new SplitBlock(Buffer.from(text), { delimiter: ',', names: ['a', 'b'], nullValues });
      const { rows } = tokenize(text, ',', 10, true);
      unwrapCodes(rows);
      const [expected, found] = [newEvidence(), newEvidence()];
      expect(block.rows).toBe(rows.length);
      for (const [row, { cells, line }] of withNullValues(rows, nullValues).entries()) {
        observeCell(expected, cells[1], line);
        expect(block.textAt(block.cellAt(1, row))).toBe(cells[1]);
      }
      surveyBlock(block, [newEvidence(), found], 10);
      expect(found).toEqual(expected);
    }),
    { numRuns: 3000, seed: 1 },
  );
});

it.each([
  '',
  ',',
  '1',
  '1,2,3',
  'A,B',
  '1,5"',
  '1,"a"b',
  '1,"a\\"',
  '1,"a',
  '1,2\r3,4',
  '1,\0',
  '1,\x1a',
  '"\0",1',
])('a block with the row %j is left to the tokenizer', (row) => {
  const dialect = { delimiter: ',', names: ['a', 'b'], nullValues: [] };
  expect(new SplitBlock(Buffer.from(`1,2\n${row}\n3,4\n`), dialect).rows).toBe(0);
});

/** All that a reader learns of a file, with a checksum of each column that depends on the order of the rows. */
async function reading(path, options, threads) {
  const access = { threads };
  const { profiles, plans, columns } = await openTable({ path, ...options }, access);
  const scratch = new Scratch(access);
  const { parts } = await stage(plans[0], access, scratch);
  const rows = parts.map(({ from }) => `(${relationSql(plans[0], from, true)})`).join(' UNION ALL ');
  const [sums] = await duckdb(
    `SELECT bit_xor(hash(COLUMNS(* EXCLUDE place)::VARCHAR, place)) FROM (SELECT *, row_number() OVER () place FROM (${rows}))`,
  );
  await scratch.clear();
  const [{ fields, rows: count, warnings }] = profiles;
  const messages = warnings.map(({ message }) => message.replace(/^\S*\.csv\)?/, ''));
  const [{ shard, format, options: settled }] = plans;
  const file = {
    ...tableFile(shard, settled, access),
    blocks: blockReader({ threads: 1 }, () => ({ figures: [] })),
  };
  let inBlocks = 0;
  for await (const batch of readRows(format, file, noFindings(), access))
    inBlocks += isBlock(batch) ? batch.rows : 0;
  return { found: { fields, count, messages, types: columns.map(({ type }) => type), sums }, inBlocks };
}

const ROWS = 40_000;
const pick = (row, ...choices) => choices[mix(choices.length, row) % choices.length];
const moment = (row) => new Date(1.58e12 + row * 977_000).toISOString().slice(0, 19).replace('T', ' ');
const COLUMNS = {
  id: (row) => row - 9,
  key: (row) => 9_007_199_254_000_000n + 7919n * BigInt(row) ** 2n,
  late_fraction: (row) => (row === 30_000 ? 0.5 : pick(row, row, '', 'NA', -999)),
  ratio: (row) => (mix(1, row) - 2 ** 31) / (mix(2, row) + 1),
  late_text: (row) => (row === 35_000 ? 'x1' : `${row % 50}.0`),
  at: (row) => pick(row, moment(row), moment(row), ''),
  flag: (row) => pick(row, 'true', 'False', ''),
  price: (row) => `$${row % 70}.25`,
  note: (row) => pick(row, 'plain', '"a, ""b"""', ' café ', 'NA', `long text of row number ${row}`, '" x"'),
};

function table({
  before = '',
  after = '',
  rows = ROWS,
  columns = COLUMNS,
  lineOf = (line, _row) => line,
} = {}) {
  const line = (row) =>
    lineOf(
      Object.values(columns)
        .map((cellOf) => cellOf(row))
        .join(),
      row,
    );
  return `${before}${Object.keys(columns)}\n${Array.from({ length: rows }, (_, row) => line(row)).join('\n')}\n${after}`;
}

const header = Object.keys(COLUMNS).join();
const totalled = { city: (row) => `Town of the number ${row}`, people: (row) => row % 9 } as never;
const subtotal = (line, row) => (row === 44_999 ? `${line}\nSubtotal,180000` : line);

describe.each([
  ['every kind of column', () => table(), {}],
  ['spellings of missing', () => table(), { nullValues: ['-999.0', 'plain'] }],
  [
    'a title, notes and Windows line ends',
    () => `\ufeff${table({ before: 'Report\n\n', after: '\nSource: us\n' })}`.replaceAll('\n', '\r\n'),
    {},
  ],
  [
    'a last row that only looks like a total',
    () => table({ rows: 90_000, columns: totalled, after: 'Big,999\n' }),
    {},
  ],
  // The first block is searched for subtotals, and the one that has it and the last are read as rows too.
  ['a subtotal', () => table({ rows: 135_000, columns: totalled, lineOf: subtotal, after: ',540000\n' }), {}],
  ['a footer longer than a block', () => table(), { footerRows: 9000 }],
  ['a row of totals', () => table({ rows: 90_000, columns: totalled, after: 'Total,360000\n' }), {}],
  [
    'decimal commas',
    () =>
      table({ columns: { ...COLUMNS, note: () => 'x' } })
        .replaceAll(',', ';')
        .replaceAll('.', ','),
    {},
  ],
  ['Windows-1252', () => Buffer.from(table(), 'latin1'), {}],
  [
    'a repeated header, a blank line and a short row',
    () => table({ lineOf: (line, row) => (row === 15_000 ? `${header.toUpperCase()}\n\n1,2` : line) }),
    {},
  ],
  [
    'lines inside quotes that look like rows',
    () =>
      table({
        columns: {
          ...COLUMNS,
          note: (row) =>
            row === 9000
              ? `"${'1,2,3,4,5,,,,y\n'.repeat(150_000)}"`
              : '"a\nb"'.repeat(Number(row % 99 === 0)),
        },
      }),
    {},
  ],
])('with %s', (_, content, options) => {
  it('one thread and several read what the tokenizer alone does', async () => {
    const bytes = Buffer.from(content());
    const zip = new AdmZip();
    zip.addFile('a.csv', bytes);
    const expected = await reading(await fileOf('a.zip', zip.toBuffer()), options, 1);
    const one = await reading(await fileOf('a.csv', bytes), options, 1);
    const several = await reading(await fileOf('a.csv', gzipSync(bytes, { level: 1 })), options, 3);
    expect(one.found).toEqual(expected.found);
    expect(several.found).toEqual(expected.found);
    expect(expected.inBlocks).toBe(0);
    expect(Math.min(one.inBlocks, several.inBlocks)).toBeGreaterThan(ROWS / 4);
  }, 120_000);
});

it.each([
  ['', ['', '.5', '.123456', '.1234567']],
  ['Z', ['Z', '.250Z', '+00:00', '.1+00:00']],
])(
  'times in the spellings of ISO, with the zone %j, are read as JavaScript reads them',
  async (zone, endings) => {
    const timeOf = (row) => moment(row).replace(' ', pick(row, ' ', 'T')) + endings[row % 4];
    const texts = Array.from({ length: 30_000 }, (_, row) => timeOf(row));
    const [seconds] = await scan({ path: await fileOf('a.csv', `at\n${texts.join('\n')}\n`) }, [
      number('"at"'),
    ]);
    expect(seconds.map((each) => Math.floor(1000 * each + 0.1))).toEqual(
      texts.map((text) => Date.parse(text.replace(' ', 'T') + (zone ? '' : 'Z'))),
    );
  },
);

it('a number of any length is the nearest double', async () => {
  const digits = (row) => `${1 + mix(3, row)}${mix(4, row)}`.slice(0, 1 + (row % 19));
  const pointed = (row) => `${digits(row).slice(0, 1 + (row % 17))}.${digits(row).slice(1 + (row % 17))}1`;
  // These lie halfway between two doubles.
  const halfway = (row) => `${2n ** 52n + BigInt(row)}.5`;
  const texts = Array.from({ length: 100_000 }, (_, row) => (row % 9 ? pointed(row) : halfway(row)));
  const path = await fileOf('a.csv', `x\n${texts.join('\n')}\n`);
  expect(await scan({ path }, [number('x')])).toEqual([texts.map(Number)]);
});

it('a number too large for a double is null, in a block and in a row', async () => {
  const rows = Array.from({ length: 100_000 }, (_, row) => `${row},${row % 4 ? 0.5 : '-1e999'}`);
  const path = await fileOf('a.csv', `n,x\n${rows.join('\n')}\n`);
  expect(await ask('SELECT count(x), sum(x) FROM data', { path })).toEqual([[75_000, 37_500]]);
});

it('a faulty row deep in a file is named by its line', async () => {
  const text = table({ lineOf: (line, row) => (row === 33_333 ? `${line},9` : line) });
  await expect(openTable({ path: await fileOf('a.csv', text) }, { threads: 2 })).rejects.toThrow(
    'line 33335:',
  );
});
