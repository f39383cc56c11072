import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isIsoMoment, parseMoment } from '../../../src/model/values/dates.js';
import { newEvidence } from '../../../src/model/values/evidence.js';
import { parseNumber } from '../../../src/model/values/numbers.js';
import { observe } from '../../../src/model/values/observe.js';
import { tokenize } from '../../../src/source/formats/csv/tokenizer.js';
import { InputError } from '../../../src/support/errors.js';
import { openTable } from '../../../src/table/table.js';
import { ask, fileOf, read } from '../support.js';
import { workbookOf } from './workbook.js';

const seed = 20240229;
const day = fc
  .date({ min: new Date('1970-01-01'), max: new Date('2060-01-01'), noInvalidDate: true })
  .map((date) => date.toJSON().slice(0, 10));
const text = fc
  .string({ unit: fc.constantFrom(...'ab1é ,;|\t"\n\r\''), maxLength: 8 })
  .map((body) => `t${body}`);
const row = fc.tuple(fc.integer(), text, fc.option(fc.integer().map((cents) => cents / 100)), fc.option(day));
// Its values leave no doubt about the decimal mark and the order of dates.
const LAST_ROW = [1, 't', 0.25, '2024-12-31'];

const dialect = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '|'),
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  locale: fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'en-IN'),
  useGrouping: fc.boolean(),
  date: fc.constantFrom('$1-$2-$3', '$3/$2/$1', '$2/$3/$1', '$3.$2.$1'),
  missing: fc.constantFrom('', 'NA', 'NULL', '#N/A'),
  preamble: fc.constantFrom('', 'sep', 'Report'),
  encoding: fc.constantFrom('utf8', 'utf16le', 'latin1'),
  quoteAll: fc.boolean(),
  gaps: fc.boolean(),
  gzip: fc.boolean(),
});

function write(
  rows,
  { delimiter, lineEnd, locale, useGrouping, date, missing, preamble, encoding, quoteAll, gaps, gzip },
) {
  const format = (value) =>
    value.toLocaleString(locale, { useGrouping }).replaceAll('\u202f', '\u00a0').replaceAll('’', "'");
  const quote = (cell) =>
    quoteAll || cell.includes(delimiter) || /["\r\n]|\s$/.test(cell)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  const cells = rows.map(([id, note, price, when]) => [
    format(id),
    note,
    price === null ? missing : format(price),
    when?.replace(/(\d+)-(\d+)-(\d+)/, date) ?? missing,
  ]);
  const lines = [['id', 'note', 'price', 'day'], ...cells].map((line) => line.map(quote).join(delimiter));
  const top = preamble && (preamble === 'sep' ? `sep=${delimiter}` : preamble) + lineEnd;
  const bytes = Buffer.from(
    (encoding === 'utf16le' ? '\ufeff' : '') + top + lines.join(lineEnd.repeat(gaps ? 2 : 1)),
    encoding,
  );
  return gzip ? gzipSync(bytes) : bytes;
}

it('a table written in any dialect reads back', async () => {
  const property = fc.asyncProperty(fc.array(row, { maxLength: 6 }), dialect, async (some, chosen) => {
    const rows = [...some, LAST_ROW];
    expect(await read({ 'a.txt': write(rows, chosen) })).toMatchObject({
      names: ['id', 'note', 'price', 'day'],
      rows,
    });
  });
  await fc.assert(property, { seed, numRuns: 80 });
});

it('the tokenizer gives the same rows wherever its input is cut', () => {
  const noise = fc.string({ unit: fc.constantFrom(...'a, "\r\n', '\\"'), maxLength: 24 });
  const property = fc.property(noise, noise, (first, second) => {
    const head = tokenize(first, ',', 1, false);
    const tail = tokenize(head.rest + second, ',', head.line, true);
    const whole = tokenize(first + second, ',', 1, true);
    expect([[...head.rows, ...tail.rows], tail.rest]).toEqual([whole.rows, whole.rest]);
  });
  fc.assert(property, { seed, numRuns: 3000 });
});

it('whatever parses as a number or a date is one', () => {
  const property = fc.property(
    fc.string({ unit: fc.constantFrom('1', '0', '12', '31', '2024', '000', ...'.,-/ e+:−') }),
    (written) => {
      for (const mark of ['.', ','] as const) expect(Number(parseNumber(written, mark) ?? 0)).not.toBeNaN();
      for (const order of ['dmy', 'mdy', 'ymd'] as const) {
        const parsed = parseMoment(written, order)?.day ?? '2000-01-01';
        expect(new Date(parsed).toJSON().slice(0, 10)).toBe(parsed);
      }
    },
  );
  fc.assert(property, { seed, numRuns: 3000 });
});

it('takes no date on trust that the full parser would refuse', () => {
  const pad = (value) => `${value}`.padStart(2, '0');
  const days = Array.from({ length: 14 * 33 }, (_, at) => `2023-${pad(at % 14)}-${pad(Math.floor(at / 14))}`);
  expect(days.filter(isIsoMoment)).toEqual(days.filter((day) => parseMoment(day, 'ymd')));
  expect(days.filter(isIsoMoment)).toHaveLength(365);
  expect(['23:59:59', '24:00:00', '10:60:00'].map((clock) => isIsoMoment(`2023-01-01 ${clock}`))).toEqual([
    true,
    false,
    false,
  ]);
});

it('sums a column up alike with and without its short cuts, which a leading space rules out', () => {
  const numbers = [
    '0',
    '7',
    '-7',
    '007',
    '1.5',
    '-1.5',
    '2.0',
    '1.234',
    '1,5',
    '20240105',
    '12345678901234567',
  ];
  const dates = ['2024-01-05', '2024-01-05 10:00:00', '2024-02-30', '2024-01-05T10:00Z', '13/01/2024'];
  const columnOf = (cells) => fc.array(fc.constantFrom(...cells, 'NA'), { maxLength: 6 });
  const summed = (cells) => {
    const evidence = newEvidence();
    for (const [line, cell] of cells.entries()) observe(evidence, cell, line);
    return evidence;
  };
  const property = fc.property(
    fc.oneof(...[numbers, dates, [...numbers, ...dates, 'x']].map(columnOf)),
    (cells) => {
      expect(summed(cells)).toEqual(summed(cells.map((cell) => ` ${cell}`)));
    },
  );
  fc.assert(property, { seed, numRuns: 2000 });
});

it.each([
  ['a.csv', Buffer.from('id;"no;te";day\n1,5;"a ""b""";01.02.2024\n2;é;13.02.2024 10:00\n')],
  ['a.jsonl', Buffer.from('{"id":12345678901234567,"x":[1],"t":"é"}\n{"id":NaN,"d":"2024-01-01"}\n')],
  [
    'a.xlsx',
    workbookOf({
      S: [
        ['id', 'note'],
        [1.5, 'a'],
      ],
    }),
  ],
])('a damaged %s is read in full or refused, and never crashes', async (name, sound) => {
  const edits = fc.array(fc.tuple(fc.nat(sound.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(edits, async (changes) => {
    const bytes = Buffer.from(sound);
    for (const [at, byte] of changes) bytes[at] = byte;
    const source = { path: await fileOf(name, bytes) };
    const outcome = await ask('FROM data', source).catch((error) => error);
    if (Array.isArray(outcome)) expect(outcome).toHaveLength((await openTable(source, {})).plans[0].rows);
    else expect(outcome).toSatisfy((error) => error instanceof InputError && error.message.includes(name));
  });
  await fc.assert(property, { seed, numRuns: 40 });
});
