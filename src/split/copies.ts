// Finds rows that repeat others, beyond what a few coarse columns would do by chance.

import { gather, selectRows, thin } from '../columns/selection.js';
import { type ColumnsByRole, categoriesOf, type Frame, numbersOf, type Selection } from '../model/frame.js';
import { mix, streamKey } from '../support/random.js';

const PROBED_ROWS = 2_000;
const SLOTS = 1 << 20;

/** A hash of each row's exact values, whatever chunk holds it. Column c is read `c * stagger` rows further on. */
export function copyKeys(
  frame: Frame,
  { numeric, categorical }: ColumnsByRole,
  rows: Selection = selectRows(0, frame.rows),
  stagger = 0,
): Int32Array {
  const hashes = new Int32Array(rows.length);
  const wide = new Float64Array(rows.length);
  const words = new Int32Array(wide.buffer);
  [...numeric, ...categorical].forEach((column, at) => {
    const shift = (at * stagger) % rows.length;
    const order = shift === 0 ? rows : rows.map((_, i) => rows[(i + shift) % rows.length]);
    if (at < numeric.length) {
      const values = numbersOf(frame, column);
      // NaN has many spellings in bits.
      for (let i = 0; i < wide.length; i++)
        wide[i] = Number.isNaN(values[order[i]]) ? Infinity : values[order[i]];
    } else {
      const { codes, dictionary } = categoriesOf(frame, column);
      const ofSlot = new Float64Array(dictionary.length + 1);
      for (let i = 0; i < wide.length; i++) {
        const code = codes[order[i]];
        wide[i] = ofSlot[code + 1] ||= streamKey(1, dictionary[code] ?? '');
      }
    }
    for (let i = 0; i < hashes.length; i++) {
      const low = Math.imul(hashes[i] ^ words[2 * i], 0x9e3779b1);
      const both = Math.imul(low ^ (low >>> 15) ^ words[2 * i + 1], 0x9e3779b1);
      hashes[i] = both ^ (both >>> 15);
    }
  });
  return hashes;
}

/** Shares of the scored rows that repeat a training row. */
export interface Repeats {
  /** In every feature, and in the target too. */
  inFeatures: number;
  shared: number;
  /** What `shared` would be if the columns had nothing to do with each other. */
  byChance: number;
}

/** Returns a function that measures the repeats between any two sets of the frame's rows. */
export function repeatCounter(
  frame: Frame,
  features: ColumnsByRole,
  target: ArrayLike<number>,
): (scored: Selection, train: Selection) => Repeats {
  const withTarget = (hashes: Int32Array, rows: Selection): Int32Array =>
    hashes.map((hash, i) => mix(hash, 4096 * target[rows[i]]) ^ mix(1, target[rows[i]]));
  const hashes = copyKeys(frame, features);
  return (scored, train) => {
    const probes = thin(scored, PROBED_ROWS);
    const [own, known] = [gather(hashes, probes), gather(hashes, train)];
    const inFeatures = probes.length > 0 ? shareFound(own, known) : 0;
    if (inFeatures === 0) return { inFeatures, shared: 0, byChance: 0 };
    const whole = withTarget(known, train);
    // Rows mixed from different probes show how often the table repeats itself by chance.
    const stagger = Math.ceil(probes.length / (features.numeric.length + features.categorical.length + 2));
    const others = probes.map((_, i) => probes[(i + probes.length - stagger) % probes.length]);
    return {
      inFeatures,
      shared: shareFound(withTarget(own, probes), whole),
      byChance: shareFound(withTarget(copyKeys(frame, features, probes, stagger), others), whole),
    };
  };
}

function shareFound(probes: Int32Array, train: Int32Array): number {
  // The slots spare nearly every training row a look-up in the set.
  const slotOf = (hash: number): number => mix(0, hash) & (SLOTS - 1);
  const wanted = new Uint8Array(SLOTS);
  for (const hash of probes) wanted[slotOf(hash)] = 1;
  const found = new Set<number>();
  for (let i = 0; i < train.length; i++) if (wanted[slotOf(train[i])] === 1) found.add(train[i]);
  return probes.filter((hash) => found.has(hash)).length / probes.length;
}
