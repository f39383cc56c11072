// Finds the header of a CSV file or a sheet.

import { parseMoment } from '../../../model/values/dates.js';
import { isMissingWord, parseNumber } from '../../../model/values/numbers.js';
import { InputError } from '../../../support/errors.js';
import { shown } from '../../faults.js';
import type { Findings, Row, TableFile } from '../reader.js';
import { type Cell, textOf } from '../text/cells.js';

const MOST_TITLE_ROWS = 50;
const MOST_WIDE_TITLE_ROWS = 10;
export const SET_HEADER_ROW = 'source.headerRow (--header-row)';

/** The position after a row's last cell that is not empty. */
export function extentOf({ cells }: Row): number {
  let extent = cells.length;
  while (extent > 0 && cells[extent - 1] === '') extent--;
  return extent;
}

const filledOf = ({ cells }: Row): number => cells.filter((cell) => cell !== '').length;

export function isValue(cell: Cell | undefined): boolean {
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

/** The columns that have a name in `row` and a number or date below it. */
function headedColumns({ cells }: Row, below: Row[], isName = (cell: Cell) => cell !== ''): number[] {
  return [...cells.keys()].filter(
    (at) => isName(cells[at]) && !isValue(cells[at]) && below.some((next) => isValue(next.cells[at])),
  );
}

const standsOut = (row: Row, below: Row[]): boolean => headedColumns(row, below).length > 0;
/** Rows are left out only for a header that cannot be a row of missing values. */
const isWord = (cell: Cell): boolean => !isMissingWord(textOf(cell).trim());

/**
 * A title may be as wide as its table. Its mark is a lone empty line, then names over columns that have had no
 * value so far, and have nothing else from there on. Gives that row, and the number of such columns.
 */
function freshStart(rows: Row[], from: number): { at: number; columns: number } | undefined {
  const followsGap = (at: number): boolean => at < rows.length && rows[at].line > rows[at - 1].line + 1;
  for (let at = from + 1; at < Math.min(rows.length, from + MOST_WIDE_TITLE_ROWS); at++) {
    const row = rows[at];
    if (
      !followsGap(at) ||
      followsGap(at + 1) ||
      !isNameLike(row) ||
      !row.cells.slice(0, extentOf(row)).every(isWord)
    )
      continue;
    const [above, below] = [rows.slice(from + 1, at), rows.slice(at + 1)];
    const columns = headedColumns(row, below).filter(
      (column) =>
        !above.some(({ cells }) => isValue(cells[column])) &&
        below.every(({ cells }) => isValue(cells[column]) || !isWord(cells[column] ?? '')),
    ).length;
    if (columns > 0) return { at, columns };
  }
  return undefined;
}

/** The first row as wide as the table, if what precedes it looks like a title. */
function firstWideRow(rows: Row[]): number {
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
  // Several even rows are a table themselves, unless the new names head columns that they fill.
  const isTable = at > 1 && !followsGap && titles.every((row) => filledOf(row) === filledOf(titles[0]));
  const headed = headedColumns(rows[at], below, isWord).filter(
    (column) => !isTable || column < filledOf(titles[0]),
  );
  return headed.length > 0 || (isShort && followsGap) ? at : 0;
}

/** The index of the header among rows that are not empty. */
export function findHeader(rows: Row[]): number {
  const at = firstWideRow(rows);
  const start = freshStart(rows, at);
  return start && start.columns > 1 ? start.at : at;
}

/** One name over numbers may be a header, or a stray entry. */
function checkIsOnlyHeader(rows: Row[], at: number, name: string): void {
  const start = freshStart(rows, at);
  if (!start) return;
  throw new InputError(
    'no-header',
    `${name}: the column names may be on line ${rows[at].line} or on line ${rows[start.at].line}. Set ${SET_HEADER_ROW}.`,
  );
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

/** Sets the names, and returns the line after which the data starts. */
export function readHeader(sample: Row[], { name, options }: TableFile, found: Findings): number {
  if (options.headerRow === 0) {
    found.names = Array.from(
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
      `${name} has nothing on line ${options.headerRow}. Correct ${SET_HEADER_ROW}.`,
    );
  }
  const header = sample[at];
  if (!options.headerRow) {
    checkIsHeader(header, sample[at - 1], sample.slice(at + 1, at + 6), name);
    checkIsOnlyHeader(sample, at, name);
  }
  if (!options.headerRow && at > 0) {
    found.warnings.push({
      code: 'title-rows',
      message: `${name}: line ${header.line} was taken for the header, and ${at} row(s) above it for a title. If that is wrong, set ${SET_HEADER_ROW}.`,
    });
  }
  found.names = header.cells.map(textOf);
  return header.line;
}
