import { byName, nameKey } from '../../../model/values/names.js';
import { InputError } from '../../../support/errors.js';
import { suggest } from '../../../support/suggest.js';
import { checkColumnCount, shown } from '../../faults.js';
import { rowsBelowHeader } from '../grid/body.js';
import { extentOf } from '../grid/header.js';
import { type Findings, noFindings, type Row, type TableFile } from '../reader.js';
import type { Cell } from '../text/cells.js';
import { type Archive, openArchive, type XmlHandlers } from './archive.js';
import { type CellFormat, readWorkbook, TextCollector, type Workbook } from './workbook.js';

type Sheet = Workbook['sheets'][number];

const DAY_MS = 86_400_000;

function numberCell(digits: string, format: CellFormat, from1904: boolean): Cell {
  const value = Number(digits);
  if (!Number.isFinite(value)) return digits;
  // Excel writes 0.1 as 0.10000000000000001.
  const plain = { digits: /^-?\d+$/.test(digits) ? digits : String(value) };
  if (format === 'number') return plain;
  if (typeof format === 'object') return /^\d+$/.test(digits) ? digits.padStart(format.width, '0') : plain;
  // Excel counts a 29 February 1900 that never was.
  const origin = from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, value < 60 ? 31 : 30);
  const moment = new Date(origin + Math.round(value * DAY_MS)).toJSON()?.replace(/(?:\.000)?Z$/, '');
  if (!moment) return plain;
  if (format === 'clock' && value < 1) return moment.slice(11);
  return format === 'date' && Number.isInteger(value) ? moment.slice(0, 10) : moment.replace('T', ' ');
}

function cellOf(
  text: string,
  { t: type, s: style }: Record<string, string | undefined>,
  workbook: Workbook,
): Cell {
  if (text === '' || type === 'e') return '';
  if (type === 'b') return text === '0' ? 'false' : 'true';
  if (type === 's') {
    if (Number(text) < workbook.strings.length) return workbook.strings[Number(text)];
    throw new Error('a cell refers to text that the workbook lacks');
  }
  return (type ?? 'n') === 'n'
    ? numberCell(text, workbook.formats[Number(style ?? 0)] ?? 'number', workbook.from1904)
    : text;
}

function columnOf(reference: string): number {
  const letters = [...reference.toUpperCase().replace(/[^A-Z]/g, '')];
  return letters.reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0) - 1;
}

async function* readGrid(
  archive: Archive,
  workbook: Workbook,
  sheet: Sheet,
  found: Findings,
): AsyncIterable<Row[]> {
  const collector = new TextCollector();
  const rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let cell: Record<string, string | undefined> = {};
  let column = -1;
  let hasFormula = false;
  let unsaved: string | undefined;

  function endCell(): void {
    const text = collector.take();
    if (hasFormula && text === '' && cell.t !== 'str') unsaved ??= cell.r ?? `row ${row.line}`;
    const value = cellOf(text, cell, workbook);
    if (value === '') return;
    checkColumnCount(column + 1, archive.name);
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
  }

  const handlers: XmlHandlers = {
    open(tag, attributes) {
      if (tag === 'row') [row, column] = [{ line: Number(attributes.r) || row.line + 1, cells: [] }, -1];
      else if (tag === 'f') hasFormula = true;
      else if (tag === 'c')
        [cell, column, hasFormula] = [attributes, attributes.r ? columnOf(attributes.r) : column + 1, false];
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
  const choices = tables.length > 0 ? tables : filled;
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
  if (sheet) yield* rowsBelowHeader(readGrid(archive, workbook, sheet, found), file, found);
}
