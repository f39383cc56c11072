// Holds the rows of a CSV file or a sheet to its header.

import { nameKey } from '../../../model/values/names.js';
import { InputError } from '../../../support/errors.js';
import { checkColumnCount, shown } from '../../faults.js';
import { lengthOf, peek } from '../bytes/streams.js';
import type { Findings, Row, TableFile } from '../reader.js';
import { textOf } from '../text/cells.js';
import { extentOf, isValue, readHeader, SET_HEADER_ROW } from './header.js';

const SAMPLE_ROWS = 200;
const TOTAL = /^(?:(?:grand |sub)?totals?|sum|summe|gesamt(?:summe|ergebnis)?):?$/i;

/** The data rows of a grid of cells. Empty rows are left out; a row wider than the header is refused. */
export async function* rowsBelowHeader(
  grid: AsyncIterable<Row[]>,
  file: TableFile,
  found: Findings,
): AsyncIterable<Row[]> {
  async function* filled(): AsyncIterable<Row[]> {
    for await (const rows of grid) yield rows.filter((row) => extentOf(row) > 0);
  }
  const wanted = SAMPLE_ROWS + (file.options.headerRow ?? 0);
  const { head, whole } = await peek(filled(), (batches) => lengthOf(batches) >= wanted);
  const sample = head.flat().slice(0, wanted);
  if (sample.length === 0) return;
  const headerLine = readHeader(sample, file, found);
  const { name } = file;
  checkColumnCount(found.names.length, name);

  const keys = found.names.map(nameKey);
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
  let last: Row | undefined;
  for await (const rows of whole) {
    const data = rows.filter(isData);
    last = data.at(-1) ?? last;
    yield data;
  }
  const label = textOf(last?.cells.find((cell) => cell !== ''));
  if (TOTAL.test(label)) {
    const message = `${name}, line ${last?.line}: the last row starts with ${shown(label)}, and is read as data. If it sums up the others, remove it or filter it out.`;
    found.warnings.push({ code: 'totals-row', message });
  }
  if (repeats.length > 0) {
    const message = `${name} repeats its header ${repeats.length} time(s), first on line ${repeats[0]}. Those lines are not rows.`;
    found.warnings.push({ code: 'repeated-header', message });
  }
}
