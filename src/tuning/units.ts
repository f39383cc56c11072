import { categoriesOf, type Frame } from '../features/frame.js';
import { streamKey } from '../support/random.js';

/**
 * A random key for each row, shared by the rows that must stay on one side of a split: copies of one source row,
 * and the members of a group. A row with no group keeps its own key.
 */
export function unitKeys(
  frame: Frame,
  units: Uint32Array,
  seed: number,
  group: string | undefined,
): Uint32Array {
  if (group === undefined) return units;
  const { codes, dictionary } = categoriesOf(frame, group);
  const groupKey = streamKey(seed, 'group');
  const keys = dictionary.map((label) => streamKey(groupKey, label));
  return units.map((own, row) => (codes[row] < 0 ? own : keys[codes[row]]));
}
