import { byName, nameKey } from '../../../model/values/names.js';
import { InputError } from '../../../support/errors.js';
import { suggest } from '../../../support/suggest.js';
import { checkColumnCount, shown } from '../../faults.js';
import { rowsBelowHeader } from '../grid/body.js';
import { extentOf, type GridRow, type Merge } from '../grid/shape.js';
import { type Findings, noFindings, type Row, rowsOf, type TableFile } from '../reader.js';
import { type Archive, openArchive, type XmlHandlers } from './archive.js';
import { cellOf } from './cells.js';
import { columnOf, mergeFiller, readMerges } from './merges.js';
import { readWorkbook, TextCollector, type Workbook } from './workbook.js';

type Sheet = Workbook['sheets'][number];

const MOST_SHEET_ROWS = 2 ** 20;
const ABOUT_THE_DATA =
  /\b(?:contents|index|cover|(?:foot)?notes|metadata|read ?me|about|[ei]nquiries|glossary|inhalt)\b/i;

async function* readGrid(
  archive: Archive,
  workbook: Workbook,
  sheet: Sheet,
  found: Findings,
  merges?: Map<number, Merge[]>,
): AsyncIterable<GridRow[]> {
  const collector = new TextCollector();
  const rows: GridRow[] = [];
  let row: GridRow = { line: 0, cells: [] };
  let cell: Record<string, string | undefined> = {};
  let column = -1;
  /** A sheet leaves its blank rows out. This is the first line that has not been given. */
  let unwritten = 1;
  let hasFormula = false;
  let unsaved: string | undefined;

  function startRow(line: number): void {
    for (; unwritten < Math.min(line, MOST_SHEET_ROWS); unwritten++)
      rows.push({ line: unwritten, cells: [] });
    unwritten = Math.max(unwritten, line + 1);
    [row, column] = [{ line, cells: [], merges: merges?.get(line) }, -1];
  }

  function endCell(): void {
    const text = collector.take();
    if (hasFormula && text === '' && cell.t !== 'str') unsaved ??= cell.r ?? `row ${row.line}`;
    const value = cellOf(text, cell, workbook);
    // pandas writes a missing value as empty text, which tells its row from one that is merely formatted.
    const isWritten = column < 2 && !hasFormula && (cell.t === 's' || cell.t === 'inlineStr');
    if (value === '' && !isWritten) return;
    checkColumnCount(column + 1, archive.name);
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
  }

  const handlers: XmlHandlers = {
    open(tag, attributes) {
      if (tag === 'row') startRow(Number(attributes.r) || row.line + 1);
      else if (tag === 'f') hasFormula = true;
      else if (tag === 'c') {
        cell = attributes;
        column = cell.r ? columnOf(cell.r) : column + 1;
        hasFormula = false;
      }
      collector.open(tag);
    },
    text: (text) => collector.text(text),
    close(tag) {
      collector.close(tag);
      if (tag === 'c') endCell();
      else if (tag === 'row') rows.push(row);
    },
  };
  for await (const _ of archive.stream(sheet.part, handlers)) yield rows.splice(0);
  if (unsaved) {
    const message = `${archive.name} has formulas with no saved value, first in ${unsaved}. They read as null. Open and save it in a spreadsheet to compute them.`;
    found.warnings.push({ code: 'unsaved-formulas', message });
  }
}

async function chooseSheet(
  archive: Archive,
  workbook: Workbook,
  wanted: string | undefined,
  found: Findings,
): Promise<Sheet | undefined> {
  if (wanted !== undefined) {
    const sheet = byName(workbook.sheets).get(nameKey(wanted));
    if (sheet) return sheet;
    const names = workbook.sheets.map(({ name }) => name);
    throw new InputError(
      'unknown-sheet',
      `${archive.name} has no sheet ${shown(wanted)}. ${suggest(wanted, names)}`,
    );
  }
  const visible = workbook.sheets.filter(({ hidden }) => !hidden);
  if (visible.length < 2) return visible[0];
  // A cover or a page of notes has one column at most, or one row.
  const tables: Sheet[] = [];
  const filled: Sheet[] = [];
  for (const sheet of visible) {
    let [rows, wideRows] = [0, 0];
    for await (const batch of readGrid(archive, workbook, sheet, noFindings())) {
      rows += batch.filter((row) => extentOf(row) > 0).length;
      wideRows += batch.filter(({ cells }) => cells.filter((cell) => cell !== '').length > 1).length;
      if (wideRows > 1 || rows > 20) break;
    }
    if (rows > 0) filled.push(sheet);
    if (wideRows > 1 || rows > 20) tables.push(sheet);
  }
  const data = tables.filter(({ name }) => !ABOUT_THE_DATA.test(name));
  const choices = [data, tables].find(({ length }) => length > 0) ?? filled;
  if (choices.length > 1) {
    const names = choices.map(({ name }) => shown(name)).join(', ');
    throw new InputError(
      'ambiguous-sheet',
      `${archive.name} has tables on several sheets: ${names}. Name one in source.sheet (--sheet).`,
    );
  }
  if (filled.length > 1) {
    const message = `${archive.name}: only the sheet ${shown(choices[0].name)} was read. To read another, set source.sheet (--sheet).`;
    found.warnings.push({ code: 'sheet-chosen', message });
  }
  return choices[0];
}

export async function* readSheet(file: TableFile, found: Findings): AsyncIterable<Row[]> {
  const archive = await openArchive(file);
  const workbook = await readWorkbook(archive);
  const sheet = await chooseSheet(archive, workbook, file.options.sheet, found);
  if (!sheet) return;
  const merges = await readMerges(archive, sheet.part);
  const grid = {
    isSheet: true,
    open: (findings: Findings) => readGrid(archive, workbook, sheet, findings, merges),
  };
  const fill = mergeFiller();
  for await (const batch of rowsBelowHeader(grid, file, found)) yield fill(rowsOf(batch));
}
