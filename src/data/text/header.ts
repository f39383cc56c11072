// Finds the header of a CSV file or a sheet, and holds the rows below it to that header.
import { InputError } from '../../support/errors.js';
import { checkColumnCount, shown } from '../faults.js';
import { nameKey } from '../names.js';
import { parseMoment } from './dates.js';
import { lengthOf, peek } from './decode.js';
import { parseNumber } from './numbers.js';
import { type Cell, type Pass, type Row, textOf } from './records.js';

const SAMPLE_ROWS = 200;
const MOST_TITLE_ROWS = 50;
const SET_HEADER_ROW = 'source.headerRow (--header-row)';

/** The position after a row's last cell that is not empty. */
export function extentOf({ cells }: Row): number {
  let extent = cells.length;
  while (extent > 0 && cells[extent - 1] === '') extent--;
  return extent;
}

const filledOf = ({ cells }: Row): number => cells.filter((cell) => cell !== '').length;

function isValue(cell: Cell | undefined): boolean {
  const text = textOf(cell);
  return Boolean(
    parseNumber(text, '.') ?? parseNumber(text, ',') ?? parseMoment(text, 'dmy') ?? parseMoment(text, 'mdy'),
  );
}

/** Years head the columns of many tables, and pandas numbers the columns that have no name. */
function isNameLike({ cells }: Row): boolean {
  const isCounting =
    cells.length > 1 && cells.filter(isValue).every((cell, index) => textOf(cell) === `${index}`);
  const isYear = (cell: Cell): boolean => /^(?:19|20)\d\d$/.test(textOf(cell));
  return (
    (isCounting && cells.filter(isValue).length > 1) || cells.every((cell) => !isValue(cell) || isYear(cell))
  );
}

/** True when some column has a name in `row` and a number or date below it. */
function standsOut(row: Row, below: Row[]): boolean {
  return row.cells.some(
    (cell, at) => cell !== '' && !isValue(cell) && below.some(({ cells }) => isValue(cells[at])),
  );
}

/** The index of the header among rows that are not empty: the first as wide as the table, if titles precede it. */
export function findHeader(rows: Row[]): number {
  const later = rows.slice(rows.length >> 1);
  const median = (measure: (row: Row) => number): number =>
    later.map(measure).sort((a, b) => a - b)[later.length >> 1];
  const [extent, filled] = [median(extentOf), median(filledOf)];
  const at = rows.findIndex((row) => extentOf(row) >= extent && filledOf(row) >= Math.min(2, filled - 1));
  if (at <= 0 || at > MOST_TITLE_ROWS) return 0;
  const titles = rows.slice(0, at);
  const below = rows.slice(at + 1, at + 6);
  // A header that merely leaves its last columns unnamed has values right below it.
  if (!isNameLike(rows[at]) && !(standsOut(rows[at], below) && titles.every((row) => filledOf(row) === 1)))
    return 0;
  if (titles.every((row) => filledOf(row) === 1)) return at;
  // Wider titles could be the top of a table whose rows grow, so there must be a sign of a new start.
  const followsGap = rows[at].line > rows[at - 1].line + 1 && filledOf(rows[at]) >= extent;
  const isShort = titles.every((row) => filledOf(row) * 2 <= extent) && at < 3;
  return standsOut(rows[at], below) || (isShort && followsGap) ? at : 0;
}

function checkIsHeader(row: Row, above: Row | undefined, below: Row[], name: string): void {
  const isLoneTitle = filledOf(row) === 1 && below.length > 0 && below.every((next) => filledOf(next) > 2);
  // One column of sentences with commas in them looks just like a title over two columns.
  const mayBeSentence = above?.cells.length === 1 && above.line + 1 === row.line && row.cells.length === 2;
  if (!isLoneTitle && (standsOut(row, below) || (isNameLike(row) && !mayBeSentence))) return;
  throw new InputError(
    'no-header',
    `${name}, line ${row.line}: ${shown(row.cells.map(textOf).join(', '))} does not look like column names. ` +
      `Set ${SET_HEADER_ROW} to the line that has them, or to 0 if there is none.`,
  );
}

/** Sets the pass's names, and returns the line after which the data starts. */
function readHeader(sample: Row[], pass: Pass): number {
  const { shard, options } = pass;
  if (options.headerRow === 0) {
    pass.names = Array.from(
      { length: Math.max(...sample.map(extentOf)) },
      (_, index) => `column${index + 1}`,
    );
    return 0;
  }
  const at = options.headerRow
    ? sample.findIndex(({ line }) => line === options.headerRow)
    : findHeader(sample);
  if (at < 0) {
    throw new InputError(
      'no-header',
      `${shard.name} has nothing on line ${options.headerRow}. Correct ${SET_HEADER_ROW}.`,
    );
  }
  const header = sample[at];
  if (!options.headerRow) checkIsHeader(header, sample[at - 1], sample.slice(at + 1, at + 6), shard.name);
  if (!options.headerRow && at > 0) {
    pass.warnings.push({
      code: 'title-rows',
      message: `${shard.name}: line ${header.line} was taken for the header, and ${at} row(s) above it for a title. If that is wrong, set ${SET_HEADER_ROW}.`,
    });
  }
  pass.names = header.cells.map(textOf);
  return header.line;
}

/** The data rows of a grid of cells. Empty rows are left out; a row wider than the header is refused. */
export async function* rowsBelowHeader(grid: AsyncIterable<Row[]>, pass: Pass): AsyncIterable<Row[]> {
  async function* filled(): AsyncIterable<Row[]> {
    for await (const rows of grid) yield rows.filter((row) => extentOf(row) > 0);
  }
  const wanted = SAMPLE_ROWS + (pass.options.headerRow ?? 0);
  const { head, whole } = await peek(filled(), (batches) => lengthOf(batches) >= wanted);
  const sample = head.flat().slice(0, wanted);
  if (sample.length === 0) return;
  const headerLine = readHeader(sample, pass);
  const { name } = pass.shard;
  checkColumnCount(pass.names.length, name);

  const keys = pass.names.map(nameKey);
  const mayRepeat = headerLine > 0 && keys.filter((key) => key !== '' && !isValue(key)).length > 1;
  const repeats: number[] = [];
  const isData = (row: Row): boolean => {
    if (row.line <= headerLine) return false;
    if (row.cells.length > keys.length && extentOf(row) > keys.length) {
      throw new InputError(
        'ragged-row',
        `${name}, line ${row.line}: the row has ${extentOf(row)} values, and the header names ${keys.length}. ` +
          `Name the further columns, quote values that hold the delimiter, or set source.delimiter or ${SET_HEADER_ROW}.`,
      );
    }
    // Files that were joined end to end repeat their header.
    const isRepeat = mayRepeat && keys.every((key, at) => textOf(row.cells[at]).trim().toLowerCase() === key);
    if (isRepeat) repeats.push(row.line);
    return !isRepeat;
  };
  for await (const rows of whole) yield rows.filter(isData);
  if (repeats.length > 0) {
    const message = `${name} repeats its header ${repeats.length} time(s), first on line ${repeats[0]}. Those lines are not rows.`;
    pass.warnings.push({ code: 'repeated-header', message });
  }
}
