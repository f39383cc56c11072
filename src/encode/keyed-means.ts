// The target's mean among rows that share a key, shrunk towards the overall mean where the rows are few.

import { mix, streamKey } from '../support/random.js';
import { type TrainingRows, weightedMeanOf } from './training-rows.js';

const PARTS = 10;
const SMOOTHING = { least: 1, most: 100 };

/** A key for each training row, from 0 up to `count`. -1 is no key. */
export interface Keys {
  ofRow: Int32Array;
  count: number;
}

export interface Means {
  ofKey: Float64Array;
  overall: number;
  /** Each row's mean without the rows of its own part, so that it knows no more than a new row's would. */
  crossFitted: Float64Array;
}

/** Copies and the members of a group share a part. */
export function partsOf({ rows, units }: TrainingRows): Uint8Array {
  const key = streamKey(0, 'cross-fitting');
  const parts = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) parts[i] = mix(key, units[rows[i]]) % PARTS;
  return parts;
}

export function keyedMeans(
  { ofRow, count }: Keys,
  values: Float64Array,
  weights: Float64Array,
  parts: Uint8Array,
): Means {
  const overall = weightedMeanOf(values, weights);
  const [sums, sizes] = [new Float64Array(count), new Float64Array(count)];
  const [partSums, partSizes] = [new Float64Array(count * PARTS), new Float64Array(count * PARTS)];
  let squares = 0;
  for (let i = 0; i < ofRow.length; i++) {
    const key = ofRow[i];
    if (key < 0) continue;
    const distance = values[i] - overall;
    sums[key] += weights[i] * distance;
    sizes[key] += weights[i];
    partSums[key * PARTS + parts[i]] += weights[i] * distance;
    partSizes[key * PARTS + parts[i]] += weights[i];
    squares += weights[i] * distance * distance;
  }
  const smoothing = smoothingFor(sums, sizes, squares);
  const crossFitted = new Float64Array(ofRow.length).fill(overall);
  for (let i = 0; i < ofRow.length; i++) {
    const key = ofRow[i];
    const own = key * PARTS + parts[i];
    if (key >= 0) crossFitted[i] += (sums[key] - partSums[own]) / (sizes[key] - partSizes[own] + smoothing);
  }
  for (let key = 0; key < count; key++) sums[key] = overall + sums[key] / (sizes[key] + smoothing);
  return { ofKey: sums, overall, crossFitted };
}

/** The variance within keys over that between them, by a one-way analysis of variance. Noise is shrunk the most. */
function smoothingFor(sums: Float64Array, sizes: Float64Array, squares: number): number {
  let [between, rows, squaredSizes] = [0, 0, 0];
  for (let key = 0; key < sizes.length; key++) {
    between += sizes[key] > 0 ? (sums[key] * sums[key]) / sizes[key] : 0;
    rows += sizes[key];
    squaredSizes += sizes[key] * sizes[key];
  }
  const within = (squares - between) / (rows - sizes.length);
  const ofKeys = (between - (sizes.length - 1) * within) / (rows - squaredSizes / rows);
  return ofKeys > 0 && within >= 0
    ? Math.min(SMOOTHING.most, Math.max(SMOOTHING.least, within / ofKeys))
    : SMOOTHING.most;
}
