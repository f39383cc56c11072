import { LEAST_ROWS } from '../columns/personal.js';
import { gather } from '../columns/selection.js';
import { type KeyColumn, numberKey } from '../model/encoders/lookup.js';
import { pairFinder } from '../model/encoders/pairs.js';
import { categoriesOf, MISSING_LEVEL, numbersOf } from '../model/frame.js';
import type { Keys } from './keyed-means.js';
import type { TrainingRows } from './training-rows.js';

/** Keys in the order that the rows first show them, with each one's spelling in every column. */
export interface NamedKeys extends Keys {
  spellings(key: number): string[];
}

export function keysOf(
  { frame, rows }: Pick<TrainingRows, 'frame' | 'rows'>,
  { column, as }: KeyColumn,
): NamedKeys {
  if (as === 'number') {
    const values = new Float64Array(gather(numbersOf(frame, column), rows));
    const { places, ...keys } = numberPairs(...halvesOf(values));
    return { ...keys, spellings: (key) => [numberKey(values[places[key]])] };
  }
  const { codes, dictionary } = categoriesOf(frame, column);
  const own = gather(codes, rows);
  const { places, ...keys } = numberPairs(own, own);
  return { ...keys, spellings: (key) => [dictionary[own[places[key]]] ?? MISSING_LEVEL] };
}

export function pairedKeys(first: NamedKeys, second: NamedKeys): NamedKeys {
  const { places, ...keys } = numberPairs(first.ofRow, second.ofRow);
  return {
    ...keys,
    spellings: (key) => [first, second].flatMap(({ spellings, ofRow }) => spellings(ofRow[places[key]])),
  };
}

/** The bits of each value. Both zeros have the same, and so has every NaN. */
function halvesOf(values: Float64Array): [Int32Array, Int32Array] {
  const [lows, highs] = [new Int32Array(values.length), new Int32Array(values.length)];
  const bits = new Int32Array(values.buffer);
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) highs[i] = -1;
    else if (values[i] !== 0) {
      lows[i] = bits[2 * i];
      highs[i] = bits[2 * i + 1];
    }
  }
  return [lows, highs];
}

/** Numbers the distinct pairs in the order that they come. `places` has where each first does. */
export function numberPairs(ones: Int32Array, others: Int32Array): Keys & { places: number[] } {
  const lastOf = pairFinder(ones, others);
  const [ofRow, places]: [Int32Array, number[]] = [new Int32Array(ones.length).fill(-1), []];
  for (let i = 0; i < ofRow.length; i++) {
    const last = lastOf(ones[i], others[i]) - 1;
    if (ofRow[last] < 0) ofRow[last] = places.push(i) - 1;
    ofRow[i] = ofRow[last];
  }
  return { ofRow, count: places.length, places };
}

export function rowsByKey({ ofRow, count }: Keys): Int32Array {
  const counts = new Int32Array(count);
  for (let i = 0; i < ofRow.length; i++) if (ofRow[i] >= 0) counts[ofRow[i]]++;
  return counts;
}

/** Keeps the commonest of the keys that have enough rows and may be stored. The other rows get none. */
export function commonest(
  keys: NamedKeys,
  most: number,
  mayStore: (spellings: string[]) => boolean,
): NamedKeys {
  const counts = rowsByKey(keys);
  const kept = [...counts.keys()]
    .filter((key) => counts[key] >= LEAST_ROWS && mayStore(keys.spellings(key)))
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, most);
  const renumbered = new Int32Array(keys.count).fill(-1);
  for (const [own, key] of kept.entries()) renumbered[key] = own;
  return {
    ofRow: keys.ofRow.map((key) => renumbered[key]),
    count: kept.length,
    spellings: (key) => keys.spellings(kept[key]),
  };
}

/** A learner does well with this many levels as they are. */
export const FEW_LEVELS = 12;
