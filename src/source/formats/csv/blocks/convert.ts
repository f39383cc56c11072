// Turns a block's cells into pages of parquet.
import { type Cell, textOf } from '../../../../model/values/cells.js';
import { numberOf } from '../../../../model/values/convert.js';
import { DATE_ORDERS } from '../../../../model/values/dates.js';
import { cellReader } from '../../../typing/supplies.js';
import type { Supply } from '../../../typing/types.js';
import {
  joinPages,
  type Page,
  type PlainColumn,
  type PlainType,
  type RowGroup,
  writeValue,
} from '../../parquet/plain.js';
import type { SplitBlock } from './split.js';

export interface Conversion {
  fields: (PlainColumn & { supply: Supply })[];
  keepOffset: boolean;
  nullValues: string[];
}

/** Gives a field's cell in SQL's spelling, or null, whether it stands in a block or in a row. */
export function valueReader(
  supply: Supply,
  { keepOffset, nullValues }: Conversion,
): (cell: Cell | undefined) => string | null {
  if (supply.isAsWritten) return textOf;
  const read = cellReader(supply, keepOffset);
  return nullValues.length === 0
    ? read
    : (cell) => (nullValues.includes(textOf(cell).trim()) ? null : read(cell));
}

/** As in kernels/csv/convert.ts. */
const MODES = { ask: 0, DOUBLE: 1, BIGINT: 2, text: 3, wallTime: 4, instant: 5 };
/** The most that the kernel writes for a row, beyond the cell's own bytes. */
const ROW_BYTES = 24;

/** Any type but these two is left for SQL to cast. */
export function plainTypeOf({ reading }: Supply, type: string): PlainType {
  const isNumber = reading === '.' || reading === ',';
  return isNumber && (type === 'DOUBLE' || type === 'BIGINT') ? type : 'VARCHAR';
}

function modeOf({ reading, levelsOf, nulls, offset }: Supply, type: PlainType, keepOffset: boolean): number {
  if (levelsOf) return MODES.ask;
  if (type !== 'VARCHAR') return MODES[type];
  if (nulls) return MODES.ask;
  if (DATE_ORDERS.some((order) => order === reading))
    return keepOffset && !offset ? MODES.instant : MODES.wallTime;
  return reading === 'text' ? MODES.text : MODES.ask;
}

/**
 * Writes the field's page, after its start, from the address `present` on. Returns the address after it.
 * `read` is asked about each spelling that the kernel does not know.
 */
export function convertColumn(
  block: SplitBlock,
  { supply, type }: { supply: Supply; type: PlainType },
  read: (cell: string) => string | null,
  present: number,
  keepOffset = false,
): number | undefined {
  const { kernel, rows, free } = block;
  const { index = 0, reading = 'text', nulls = [] } = supply;
  const mode = modeOf(supply, type, keepOffset);
  const room = block.textBytes + ROW_BYTES * rows;
  let at = present + Math.ceil(rows / 8);
  block.reserve(at + room).fill(0xff, present, at);
  const numbers = type === 'VARCHAR' ? [] : nulls.map(numberOf).filter((each) => !Number.isNaN(each));
  new Float64Array(block.memory.buffer, free).set([...numbers, Number.NaN]);
  kernel.beginColumn();
  for (let row = 0; ; row++) {
    row = kernel.convertCells(
      block.cellAt(index, 0),
      row,
      rows,
      mode,
      reading.charCodeAt(0),
      free,
      present,
      at,
    );
    at = kernel.output.value;
    if (row === rows) return at;
    const cell = block.cellAt(index, row);
    const text = read(block.writtenAt(cell));
    const length = text ? writeValue(block.reserve(at + 3 * text.length + room), at, text, type) : 0;
    if (length === undefined) return undefined;
    kernel.keepConverted(cell, row, present, length);
    at += length;
  }
}

/** Undefined when some value does not fit its type. */
export function convertBlock(block: SplitBlock, conversion: Conversion): RowGroup | undefined {
  const { kernel, rows } = block;
  const { fields } = conversion;
  const table = block.free + 8 * (1 + Math.max(...fields.map(({ supply }) => supply.nulls?.length ?? 0)));
  let present = table + kernel.TABLE_BYTES.value;
  // The memory may yet grow, so the pages are taken from it at the end.
  const pages: (() => Page)[] = [];
  const between = (start: number, end: number): Uint8Array => block.memory.subarray(start, end);
  for (const field of fields) {
    const end = convertColumn(
      block,
      field,
      valueReader(field.supply, conversion),
      present,
      conversion.keepOffset,
    );
    if (end === undefined) return undefined;
    const [start, values, entries] = [present, present + Math.ceil(rows / 8), end + 2 * rows];
    block.reserve(entries + end - values);
    const codesEnd = kernel.encodeValues(values, end, Number(field.type === 'VARCHAR'), table, end, entries);
    const [count, entriesEnd] = [kernel.entryCount.value, kernel.entriesEnd.value];
    pages.push(() => ({
      present: between(start, values),
      values: codesEnd ? between(entries, entriesEnd) : between(values, end),
      ...(codesEnd && { coded: { count, codes: between(end, codesEnd) } }),
    }));
    present = codesEnd ? entriesEnd : end;
  }
  return joinPages(
    rows,
    pages.map((page) => page()),
  );
}
