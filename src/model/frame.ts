// Rows as named columns, before any encoder has seen them.
import type { Numbers } from './matrix.js';

/** The level of a missing category. The reader never yields empty text. */
export const MISSING_LEVEL = '';

/** A level that is spelt like one of our own labels is put in quotes, so that no two share a name. */
export function levelLabel(level: string): string {
  if (level === MISSING_LEVEL) return '(missing)';
  return /^"*\((?:missing|other)\)"*$/.test(level) ? `"${level}"` : level;
}

/** Codes index `dictionary`. -1 is missing. */
export interface Categories {
  codes: Int32Array;
  dictionary: string[];
}

/** Named columns before any encoder is fitted. One name may be held both as numbers and as categories. */
export interface Frame {
  rows: number;
  numbers: Map<string, Numbers>;
  categories: Map<string, Categories>;
}

/** Row numbers of a frame, in ascending order. */
export type Selection = Int32Array;

export function numbersOf(frame: Frame, column: string): Numbers {
  const values = frame.numbers.get(column);
  if (!values) throw new Error(`The frame has no numeric column "${column}"`);
  return values;
}

export function categoriesOf(frame: Frame, column: string): Categories {
  const categories = frame.categories.get(column);
  if (!categories) throw new Error(`The frame has no categorical column "${column}"`);
  return categories;
}

/** Columns by how a frame holds them. Times are among the numbers, as seconds, and texts among the categories. */
export interface ColumnsByRole {
  numeric: string[];
  categorical: string[];
}

export function distinctColumns(groups: ColumnsByRole[]): ColumnsByRole {
  return {
    numeric: [...new Set(groups.flatMap((group) => group.numeric))],
    categorical: [...new Set(groups.flatMap((group) => group.categorical))],
  };
}

/** Orders text by code unit, so that no locale can change a model. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Orders labels as numbers when both are numbers; numbers come before other text. */
export function compareLabels(a: string, b: string): number {
  const [x, y] = [Number(a), Number(b)];
  if (Number.isFinite(x) !== Number.isFinite(y)) return Number.isFinite(x) ? -1 : 1;
  return x - y || compareText(a, b);
}
