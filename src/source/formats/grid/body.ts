// The rows of a CSV file or a sheet that are data: below its header, and above its notes and totals.
import { nameKey } from '../../../model/values/names.js';
import { InputError } from '../../../support/errors.js';
import { checkColumnCount, shown, strayQuoteError } from '../../faults.js';
import { peek } from '../bytes/streams.js';
import {
  type Batch,
  type Findings,
  isBlock,
  noFindings,
  type Row,
  rowsOf,
  type TableFile,
} from '../reader.js';
import type { Figure } from './figures.js';
import { findFooter } from './footer.js';
import { readHeader, SET_HEADER_ROW } from './header.js';
import { scorable } from './scored.js';
import { extentOf, firstFilled, type GridRow, isFilled, isValue, textAt, withNullValues } from './shape.js';
import { withoutSubtotals } from './subtotals.js';
import type { Sums } from './totals.js';

/** How many rows at each end of a table are looked at to find its header and its footer. */
const SAMPLE_ROWS = 200;
const SET_FOOTER_ROWS = 'source.footerRows (--footer-rows)';

export interface Grid {
  isSheet: boolean;
  /** Every row, from the top. With `figures`, a block brings the tallies of those columns. */
  open(found: Findings, figures?: Figure[]): AsyncIterable<Batch<GridRow>>;
}

const countFilled = (batch: Batch): number => (isBlock(batch) ? batch.rows : batch.filter(isFilled).length);

/**
 * When scoring, a row of empty values is a row. So is a blank line between rows where a row may be written so: in a
 * sheet, or in a file of one column.
 */
async function* withEmptyRows(
  batches: AsyncIterable<Batch>,
  width: number,
  isSheet: boolean,
): AsyncIterable<Batch> {
  const blanks: Row[] = [];
  const emptyRow = ({ line }: Row): Row => ({ line, cells: new Array(width).fill('') });
  const keep = (row: Row): Row[] => {
    if (isFilled(row)) return [...blanks.splice(0), row];
    if (row.cells.length >= Math.min(width, 2)) return [...blanks.splice(0), emptyRow(row)];
    if (isSheet || width === 1) blanks.push(emptyRow(row));
    return [];
  };
  for await (const batch of batches)
    yield* isBlock(batch) ? [blanks.splice(0), batch] : [batch.flatMap(keep)];
}

async function* filtered(batches: AsyncIterable<Batch>, test: (row: Row) => boolean): AsyncIterable<Batch> {
  for await (const batch of batches) yield isBlock(batch) ? batch : batch.filter(test);
}

async function* rowsAfterHeader(
  grid: Grid,
  file: TableFile,
  found: Findings,
  figures?: Figure[],
): AsyncIterable<Batch<GridRow>> {
  const { headerRow = 0, scoredColumns } = file.options;
  const all = grid.open(found, figures);
  const wanted = SAMPLE_ROWS + headerRow;
  let seen = 0;
  const { head, whole } = await peek(scoredColumns ? all : filtered(all, isFilled), (batches) => {
    seen += countFilled(batches.at(-1) ?? []);
    return seen >= wanted;
  });
  const sample = head.flatMap(rowsOf).filter(isFilled).slice(0, wanted);
  if (sample.length === 0) return;
  const headerLine = readHeader(sample, file, found);
  checkColumnCount(found.names.length, file.name);
  if (headerLine === sample[0].line && !grid.isSheet)
    found.settled = { ...found.settled, headerRow: headerLine };

  // Files that were joined end to end repeat their header.
  const keys = found.names.map(nameKey);
  const mayRepeat = headerLine > 0 && keys.filter((key) => key !== '' && !isValue(key)).length > 1;
  const repeats: number[] = [];
  const isData = (row: Row): boolean => {
    if (row.line <= headerLine) return false;
    const isRepeat = mayRepeat && keys.every((key, at) => textAt(row, at).toLowerCase() === key);
    if (isRepeat) repeats.push(row.line);
    return !isRepeat;
  };
  const data = filtered(whole, isData);
  yield* scoredColumns ? withEmptyRows(data, keys.length, grid.isSheet) : data;
  if (repeats.length > 0) {
    const message = `${file.name} repeats its header ${repeats.length} time(s), first on line ${repeats[0]}. Those lines are not rows.`;
    found.warnings.push({ code: 'repeated-header', message });
  }
}

/** In CSV, a row that is too wide may have its values in the wrong columns. In a sheet, they are merely unnamed. */
function fitToHeader(rows: GridRow[], grid: Grid, { name }: TableFile, { names, warnings }: Findings): Row[] {
  for (const row of rows) {
    if (row.hasStrayQuote) throw strayQuoteError(name, row.line);
    if (row.cells.length <= names.length || extentOf(row) <= names.length) continue;
    const fault = `${name}, line ${row.line}: the row has ${extentOf(row)} values, and the header names ${names.length}.`;
    if (grid.isSheet && names.filter(Boolean).length === 1)
      throw new InputError('ragged-row', `${fault} Set ${SET_HEADER_ROW}.`);
    if (!grid.isSheet) {
      const remedy = `Name the further columns, quote values that hold the delimiter, or set source.delimiter, ${SET_HEADER_ROW} or ${SET_FOOTER_ROWS}.`;
      throw new InputError('ragged-row', `${fault} ${remedy}`);
    }
    while (names.length < extentOf(row)) names.push('');
    const message = `${fault} The last is read as "column${names.length}". If the header is wrong, set ${SET_HEADER_ROW}.`;
    warnings.push({ code: 'unnamed-column', message });
  }
  return rows;
}

function quote(row: Row): string {
  return `line ${row.line}, which starts with ${shown(textAt(row, firstFilled(row)))}`;
}

async function sumUpTo(
  line: number,
  sums: Sums,
  isDone: () => boolean,
  grid: Grid,
  file: TableFile,
): Promise<void> {
  for await (const batch of rowsAfterHeader(grid, file, noFindings(), sums.columns)) {
    if (isBlock(batch) && batch.tallies && batch.line + batch.lines <= line) sums.addTallies(batch.tallies);
    else
      for (const row of withNullValues(rowsOf(batch), file.options.nullValues))
        if (row.line < line) sums.add(row);
    if (isBlock(batch)) batch.release();
    if (isDone()) return;
  }
}

/** `tail` is the end of the table, with all of its footer. */
async function withoutFooter(tail: Row[], grid: Grid, file: TableFile, found: Findings): Promise<Row[]> {
  const { name, options } = file;
  const filled = tail.filter(isFilled);
  const before = (line: number): Row[] =>
    tail.slice(0, tail.findLastIndex((row) => row.line < line && isFilled(row)) + 1);
  if (options.footerRows !== undefined)
    return options.footerRows === 0 ? tail : before(filled.at(-options.footerRows)?.line ?? 0);

  const { start, suspect } = await findFooter(filled, found.names.length, (line, sums, isDone) =>
    sumUpTo(line, sums, isDone, grid, file),
  );
  if (start === filled.length) found.settled = { ...found.settled, footerRows: 0 };
  const warn = (code: string, message: string): number =>
    found.warnings.push({ code, message: `${name}: ${message}` });
  if (suspect) {
    const { row, label } = suspect;
    const message = `${name}: line ${row.line} is labelled ${shown(label)}, and is read as data. If it sums up other rows, filter it out, or set ${SET_FOOTER_ROWS} if it is at the end.`;
    found.warnings.push({ code: 'totals-row', message, details: { line: row.line } });
  }
  const footer = filled.slice(start);
  if (footer.length === 0) return tail;
  const kept = footer.flatMap((row) => scorable(row, found.names, options) ?? []);
  const leftOut = footer.filter(({ line }) => !kept.some((row) => row.line === line));
  if (kept.length > 0) {
    warn(
      'totals-row',
      `${kept.length} row(s) at the end look like totals or notes, first on ${quote(footer.find(({ line }) => line === kept[0].line) as Row)}. They have values that the model needs, so they are scored. To leave them out, set ${SET_FOOTER_ROWS} to ${footer.length}.`,
    );
  }
  if (leftOut.length > 0) {
    warn(
      'footer-rows',
      `${leftOut.length} row(s) at the end were left out as totals or notes, from ${quote(leftOut[0])}. To keep them, set ${SET_FOOTER_ROWS} to 0.`,
    );
  }
  return [...before(footer[0].line), ...kept];
}

async function* rowsAboveFooter(grid: Grid, file: TableFile, found: Findings): AsyncIterable<Batch<GridRow>> {
  // The last rows are held back, since only the end of the file shows which they are.
  const wanted = file.options.footerRows ?? SAMPLE_ROWS;
  const held: { batch: Batch; filled: number }[] = [];
  let heldRows = 0;
  for await (const next of rowsAfterHeader(grid, file, found)) {
    const filled = countFilled(next);
    held.push({ batch: next, filled });
    heldRows += filled;
    while (heldRows - held[0].filled > wanted) {
      heldRows -= held[0].filled;
      const [{ batch }] = held.splice(0, 1);
      yield isBlock(batch) ? batch : fitToHeader(batch, grid, file, found);
    }
  }
  // Where the batches were cut must not change what is found.
  const rest = held.flatMap(({ batch }) => rowsOf(batch));
  const first = rest.filter(isFilled).at(-wanted - 1);
  const tail = rest.splice(first ? rest.indexOf(first) : 0);
  yield fitToHeader(rest, grid, file, found);
  yield fitToHeader(await withoutFooter(tail, grid, file, found), grid, file, found);
}

/** Scoring loses no row that has values, so it keeps subtotals. */
export async function* rowsBelowHeader(grid: Grid, file: TableFile, found: Findings): AsyncIterable<Batch> {
  const rows = rowsAboveFooter(grid, file, found);
  if (file.options.scoredColumns || file.options.footerRows === 0) return yield* rows;
  const lines: number[] = [];
  yield* withoutSubtotals(rows, found, lines);
  if (lines.length === 0) return;
  delete found.settled?.footerRows;
  const mended = found.warnings.findLastIndex(({ details }) => lines.includes(Number(details?.line)));
  if (mended >= 0) found.warnings.splice(mended, 1);
  found.warnings.push({
    code: 'subtotal-rows',
    message: `${file.name}: ${lines.length} row(s) add up the rows above them and were left out, first on line ${lines[0]}. To keep them, set ${SET_FOOTER_ROWS} to 0.`,
  });
}
