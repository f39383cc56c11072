// Adds up a block's columns, to tell whether a file's last row is their total.
import { convert } from '../../../../model/values/convert.js';
import { type Figure, type Tally, tallyOf } from '../../grid/figures.js';
import { NAMES_A_TOTAL } from '../../grid/totals.js';
import type { Dialect } from '../../reader.js';
import { convertColumn } from './convert.js';
import type { SplitBlock } from './split.js';

/** Every form of kernels/csv/survey.ts that is a number or a date. */
const WORDLESS = 0b1111111;

function namesATotal(block: SplitBlock, column: number): boolean {
  const { kernel, rows, free } = block;
  kernel.beginColumn();
  for (let row = 0; ; row++) {
    row = kernel.survey(block.cellAt(column, 0), row, rows, WORDLESS, free);
    if (row === rows) return false;
    const cell = block.cellAt(column, row);
    if (NAMES_A_TOTAL.test(block.textAt(cell).trim())) return true;
    kernel.keepCounts(cell, free);
  }
}

/** Undefined when a row may be a subtotal, which counts in another way. */
export function sumBlock(
  block: SplitBlock,
  { names, nullValues }: Dialect,
  figures: Figure[],
): Tally[] | undefined {
  for (let column = 0; column < names.length; column++)
    if (!figures.some(({ at }) => at === column) && namesATotal(block, column)) return undefined;
  const present = block.free + 8;
  const tallies: Tally[] = [];
  let isNamed = false;
  for (const { at, mark } of figures) {
    const read = (cell: string): string | null => {
      if (nullValues.includes(cell.trim())) return null;
      isNamed ||= NAMES_A_TOTAL.test(cell.trim());
      return convert(cell, mark, false);
    };
    const supply = { column: '', index: at, reading: mark };
    const end = convertColumn(block, { supply, type: 'DOUBLE' }, read, present);
    if (end === undefined || isNamed) return undefined;
    tallies.push(
      tallyOf(new Float64Array(block.memory.buffer.slice(present + Math.ceil(block.rows / 8), end))),
    );
  }
  return tallies;
}
