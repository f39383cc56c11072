// Tells which rows a model was trained on, from 32 bits of each.

import { type ColumnsByRole, categoriesOf, type Frame, numbersOf, type Selection } from '../model/frame.js';
import type { Numbers } from '../model/matrix.js';
import { firstAtLeast } from '../model/watch/distribution.js';
import { mix, streamKey } from '../support/random.js';
import { thin } from './selection.js';

const MOST_ROWS = 250_000;

export interface RowHashes {
  columns: ColumnsByRole;
  /** In ascending order. */
  hashes: Uint32Array;
  /** The share of the training rows that were hashed. */
  share: number;
  /** The chance that a new row matches one, as coarse columns do. By Good and Turing, it is the share that repeat. */
  chance: number;
}

/** `target` has a value for each of `rows`: an amount, or an index into `labels`. */
export interface Targets {
  target: Numbers;
  labels?: string[];
}

// A dataset holds a number in single precision where that is exact, and a scoring never does.
const single = new Float32Array(1);
const bits = new Int32Array(single.buffer);

function bitsOf(value: number): number {
  single[0] = value + 0;
  return Number.isNaN(value) ? -1 : bits[0];
}

const keyOf = (level: string): number => streamKey(0, level.toLowerCase());

/** Stored, and met again in other files and formats, so it forgives precision and case as `copyKeys` must not. */
export function hashRows(
  frame: Frame,
  rows: Selection,
  { numeric, categorical }: ColumnsByRole,
  { target, labels }: Targets,
): Uint32Array {
  const ofLabel = labels?.map(keyOf);
  const hashes = new Uint32Array(rows.length).map((_, i) =>
    mix(0, ofLabel ? ofLabel[target[i]] : bitsOf(target[i])),
  );
  for (const column of numeric) {
    const values = numbersOf(frame, column);
    for (let i = 0; i < rows.length; i++) hashes[i] = mix(hashes[i], bitsOf(values[rows[i]]));
  }
  for (const column of categorical) {
    const { codes, dictionary } = categoriesOf(frame, column);
    const keys: number[] = [];
    for (let i = 0; i < rows.length; i++) {
      const code = codes[rows[i]];
      keys[code + 1] ??= keyOf(dictionary[code] ?? '');
      hashes[i] = mix(hashes[i], keys[code + 1]);
    }
  }
  return hashes;
}

/** `target` is the whole frame's. `trainedRows` is more than there are `rows` when they are only a sample. */
export function rememberRows(
  frame: Frame,
  rows: Selection,
  columns: ColumnsByRole,
  { target, labels }: Targets,
  trainedRows: number,
): RowHashes {
  const some = thin(rows, MOST_ROWS);
  const outcomes = { target: Float64Array.from(some, (row) => target[row]), labels };
  const hashes = hashRows(frame, some, columns, outcomes).sort();
  const repeated = hashes.filter((hash, at) => hash === hashes[at - 1] || hash === hashes[at + 1]).length;
  return { columns, hashes, share: some.length / trainedRows, chance: repeated / some.length };
}

export const isAmong = ({ hashes }: RowHashes, hash: number): boolean =>
  hashes[firstAtLeast(hashes, hash)] === hash;

/** Stands for a set of rows in any order. Those of two sets add up, modulo 2 ** 32. */
export const digestOf = (hashes: Uint32Array): number => hashes.reduce((sum, hash) => (sum + hash) >>> 0, 0);

/** About how many of some rows were trained on, or 0 if chance explains the matches. */
export function countTrainedOn(
  { hashes, share, chance }: RowHashes,
  { rows, matches, digest }: { rows: number; matches: number; digest: number },
): number {
  // However coarse the columns are, these are the very same rows.
  if (rows === hashes.length && digest === digestOf(hashes)) return rows;
  const usual = Math.min(1, chance + hashes.length / 2 ** 32);
  const excess = matches - usual * rows;
  // The chance is itself an estimate, from pairs of rows.
  const variance = (usual + 2 / hashes.length) * (1 - usual) * rows * (1 + (2 * rows) / hashes.length);
  if (excess <= 3 * Math.sqrt(variance)) return 0;
  return Math.min(rows, Math.round(excess / (1 - usual) / share));
}
