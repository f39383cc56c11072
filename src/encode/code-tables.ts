// In a table that is mostly codes, such as a product, a manager and a role, the target lies in their pairs. Each pair
// alone says too little to pass a test, so all of them are taken.
import { thin } from '../columns/selection.js';
import type { KeyColumn } from '../model/encoders/lookup.js';
import type { ColumnsByRole } from '../model/frame.js';
import { keysOf, type NamedKeys } from './keys.js';
import type { TrainingRows } from './training-rows.js';

const SAMPLE_ROWS = 10_000;
const CODES = { fewestColumns: 4, mostColumns: 10, fewestLevels: 30, share: 0.6 };
/** A code that is a number is long, as a count or an age is not. */
const LEAST_CODE = 1_000;

function areCodes({ as }: KeyColumn, { ofRow, count, spellings }: NamedKeys): boolean {
  if (count < CODES.fewestLevels || 2 * count > ofRow.length) return false;
  if (as === 'category') return true;
  const values = Array.from({ length: count }, (_, key) => Number(spellings(key)[0]));
  return 2 * values.filter((value) => value >= LEAST_CODE).length > count && values.every(Number.isInteger);
}

/** Each column of codes and each pair of them, or none if the table is not of that kind. */
export function codeTables(
  { frame, rows }: Pick<TrainingRows, 'frame' | 'rows'>,
  { numeric, categorical }: ColumnsByRole,
): KeyColumn[][] {
  const columns: KeyColumn[] = [
    ...categorical.map((column) => ({ column, as: 'category' as const })),
    ...numeric.map((column) => ({ column, as: 'number' as const })),
  ];
  if (columns.length * CODES.share > 2 * CODES.mostColumns) return [];
  const training = { frame, rows: thin(rows, SAMPLE_ROWS) };
  let spare = columns.length - Math.max(CODES.fewestColumns, CODES.share * columns.length);
  const found: { of: KeyColumn; count: number }[] = [];
  for (const of of columns) {
    if (spare < 0) break;
    const keys = keysOf(training, of);
    if (areCodes(of, keys)) found.push({ of, count: keys.count });
    else spare--;
  }
  if (spare < 0) return [];
  const codes = found.sort((a, b) => b.count - a.count).map(({ of }) => of);
  const paired = codes.slice(0, CODES.mostColumns);
  return [
    ...codes.map((of) => [of]),
    ...paired.flatMap((first, at) => paired.slice(at + 1).map((second) => [first, second])),
  ];
}
