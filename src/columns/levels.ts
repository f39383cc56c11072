import { type Categories, compareText, MISSING_LEVEL, type Selection } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import { countCodes } from './pick.js';
/** The levels that occur in these rows, most frequent first and ties in alphabetical order, as Spark indexes them. */
export function countLevels(
  { codes, dictionary }: Categories,
  rows: Selection,
  weights?: Numbers,
): { level: string; rows: number }[] {
  const counts = weights
    ? new Float64Array(dictionary.length + 1)
    : countCodes(codes, rows, dictionary.length);
  for (let i = 0; weights && i < rows.length; i++) counts[codes[rows[i]] + 1] += weights[i];
  return [MISSING_LEVEL, ...dictionary]
    .map((level, slot) => ({ level, rows: counts[slot] }))
    .filter((entry) => entry.rows > 0)
    .sort((a, b) => b.rows - a.rows || compareText(a.level, b.level));
}
