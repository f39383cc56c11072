import { outputsPerRow } from '../../model/matrix.js';
import { formatCount } from '../../support/format.js';
import type { DataSize } from '../learner.js';
import { COLUMN_BYTES, KEPT_BYTES } from './slabs.js';

const MOST_WEIGHTS = 500_000;
/** What a row's loss costs, in values. */
const LOSS = { squared: 4, log: 10 };
const SECONDS_PER_VALUE = 1e-9;

export interface Shape {
  rows: number;
  /** The number of columns, once categories are one-hot. */
  width: number;
  /** The values in a mean row, with a category as one. */
  entries: number;
  hasSparse: boolean;
}

export function shapeOf({ rows, numeric, levels, sparse = [] }: DataSize, maxCategories: number): Shape {
  const dense = levels.reduce((total, count) => total + Math.min(count, maxCategories), numeric);
  return {
    rows,
    width: sparse.reduce((total, { width }) => total + width, dense),
    entries: sparse.reduce((total, { entries }) => total + entries, numeric + levels.length),
    hasSparse: sparse.length > 0,
  };
}

function weightCount(size: DataSize, maxCategories: number): number {
  return (shapeOf(size, maxCategories).width + 1) * outputsPerRow(size.classes);
}

export function refuseTooWide(params: { maxCategories: number }, size: DataSize): string | undefined {
  const weights = weightCount(size, params.maxCategories);
  if (weights <= MOST_WEIGHTS) return undefined;
  return (
    `This model would have ${formatCount(weights)} weights, and the limit is ` +
    `${formatCount(MOST_WEIGHTS)}. Lower maxCategories, or use fewer features or classes.`
  );
}

/** The cost of some passes over the rows, by a solver that holds `vectors` copies of the weights. */
export function costOfPasses(
  size: DataSize,
  { maxCategories, passes, vectors }: { maxCategories: number; passes: number; vectors: number },
): { seconds: number; bytes: number } {
  const outputs = outputsPerRow(size.classes);
  const { entries } = shapeOf(size, maxCategories);
  const sparse = entries - size.numeric - size.levels.length;
  // A row is read once for all its outputs.
  const values =
    size.rows *
    (((outputs + 1) / 2) * (entries + sparse) + outputs * (size.classes > 0 ? LOSS.log : LOSS.squared));
  const solverValues = weightCount(size, maxCategories) * vectors;
  const loaded = Math.min(
    KEPT_BYTES,
    size.rows * (8 * size.numeric + 8 + 2 * size.levels.length + 12 * sparse),
  );
  return {
    seconds: passes * (values + 4 * solverValues) * SECONDS_PER_VALUE,
    bytes: loaded + (size.numeric + outputs) * COLUMN_BYTES + 8 * solverValues,
  };
}
