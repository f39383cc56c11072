// Finds scored rows that repeat a training row, which lets a model score well from memory.

import { gather, selectRows, thin } from '../../columns/selection.js';
import { columnsOfFeatures } from '../../encode/fit-encoders.js';
import { categoriesOf, numbersOf, type Selection } from '../../model/frame.js';
import type { Numbers } from '../../model/matrix.js';
import { foldRows } from '../../split/folds.js';
import { mix } from '../../support/random.js';
import type { Warning } from '../../support/warning.js';
import type { ExperimentData } from '../sweep/experiment-data.js';

const PROBED_ROWS = 2_000;
const LEAST_SHARE = 0.1;
const ALARMING_SHARE = 0.3;
const SLOTS = 1 << 20;

type Repeats = { shared: number; byChance: number };
type Values = Numbers | Int32Array;

export function findSharedRows(data: ExperimentData): Warning[] {
  const { folds, train, holdout } = data;
  const repeats = repeatTest(data);
  const lastFold = folds.count > 0 ? foldRows(folds, train, folds.count - 1) : undefined;
  const inHoldout = repeats(holdout, train);
  const inFold = lastFold && repeats(lastFold.validation, lastFold.train);
  const warn = (details: Repeats, scored: string, harm: string, field: string): Warning => ({
    code: 'shared-rows',
    message: `About ${Math.round(100 * details.shared)}% of ${scored} in every feature and the target, so ${harm}. Remove duplicates from the source, or split with ${field}: { group: COLUMN }.`,
    details,
  });
  return [
    inHoldout &&
      warn(
        inHoldout,
        'the holdout rows repeat a training row',
        'the holdout score may flatter the model',
        'holdout',
      ),
    inFold &&
      warn(
        inFold,
        "a fold's rows repeat a row of another fold",
        'cross-validation favours models that memorise',
        'folds',
      ),
  ].filter((warning) => warning !== undefined);
}

/** The test gives undefined unless the scored rows repeat those of `train` far more often than by chance. */
function repeatTest({
  frame,
  target,
  features: featureSet,
}: ExperimentData): (scored: Selection, train: Selection) => Repeats | undefined {
  const { numeric, categorical } = columnsOfFeatures(featureSet);
  const features = [
    ...numeric.map((name) => numbersOf(frame, name)),
    ...categorical.map((name) => categoriesOf(frame, name).codes),
  ];
  const columns = [...features, target];
  const hashes = hashRows(columns, selectRows(0, frame.rows), 0);
  return (scored, train) => {
    const probes = thin(scored, PROBED_ROWS);
    if (probes.length === 0) return undefined;
    const trainHashes = gather(hashes, train);
    const shared = shareFound(gather(hashes, probes), trainHashes);
    if (shared < LEAST_SHARE) return undefined;
    // A table of a few coarse columns repeats itself by chance. Rows mixed from different probes show how often.
    const byChance = shareFound(
      hashRows(columns, probes, Math.ceil(probes.length / (columns.length + 1))),
      trainHashes,
    );
    if (shared - byChance < LEAST_SHARE || shared < 3 * byChance) return undefined;
    // Columns that go together, as a fare does with a distance, coincide more often still. But then the target
    // often differs, and between true duplicates it never does.
    const sharedFeatures = shareFound(hashRows(features, probes, 0), hashRows(features, train, 0));
    return shared < ALARMING_SHARE && shared < 0.995 * sharedFeatures ? undefined : { shared, byChance };
  };
}

/** Column c is read `c * stagger` rows further on, wrapping round. */
function hashRows(columns: Values[], rows: Selection, stagger: number): Int32Array {
  const hashes = new Int32Array(rows.length);
  columns.forEach((values, column) => {
    const shift = (column * stagger) % rows.length;
    const order = shift === 0 ? rows : Int32Array.of(...rows.subarray(shift), ...rows.subarray(0, shift));
    foldIn(hashes, new Int32Array(values.buffer, values.byteOffset), values.BYTES_PER_ELEMENT / 4, order);
  });
  return hashes;
}

function foldIn(hashes: Int32Array, words: Int32Array, wordsPerValue: number, rows: Selection): void {
  for (let word = 0; word < wordsPerValue; word++) {
    for (let i = 0; i < rows.length; i++) {
      const bits = Math.imul(hashes[i] ^ words[rows[i] * wordsPerValue + word], 0x9e3779b1);
      hashes[i] = bits ^ (bits >>> 15);
    }
  }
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
