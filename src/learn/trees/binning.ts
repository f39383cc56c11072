// Finds the bins of each column that a split can name, and whether the kernels should hold it dense or sparse.
import type { Feature, FeatureMatrix, TrainingSet } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import { streamKey } from '../../support/random.js';
import type { FitContext } from '../learner.js';
import type { Engine } from './engine.js';
import { MAX_BINS } from './limits.js';
import { type Entries, entriesByColumn, sparseThresholds } from './sparse-columns.js';
import type { DenseFeature } from './staging.js';
import { findThresholds, MAX_DENSITY, middleRun, sampleRows, sampleSorter } from './thresholds.js';

/** In the time of a dense value: what an entry costs, and what a row costs once there are any. */
const ENTRY_COST = 4;
const SPARSE_ROW_COST = 12;

export interface FeatureBins {
  /** The bin after these holds the missing values. */
  count: number;
  /** Absent for a categorical feature, whose bins are its levels. */
  thresholds?: number[];
}

export interface BinnedColumn extends FeatureBins {
  source: DenseFeature | Entries;
  /** Set when it is held sparse: the value of most rows, which may be NaN, and the share of the others. */
  sparse?: { common: number; density: number };
}

/** `sorted` holds the known values of `sampled` rows. */
function commonValue(sorted: Float64Array, sampled: number): BinnedColumn['sparse'] {
  if (sorted.length <= MAX_DENSITY * sampled) return { common: Number.NaN, density: sorted.length / sampled };
  const [start, end] = middleRun(sorted);
  const density = 1 - (end - start) / sampled;
  return density <= MAX_DENSITY ? { common: sorted[start], density } : undefined;
}

function columnsOf(
  { rows, features }: FeatureMatrix,
  engine: Engine,
  bins: number,
  seed: number,
): BinnedColumn[] {
  const sample = sampleRows(rows, bins, streamKey(seed, 'thresholds'));
  const sortedSample = sampleSorter(engine, sample);
  return features.flatMap((feature): BinnedColumn | BinnedColumn[] => {
    if (feature.kind === 'numeric') {
      const sorted = sortedSample(feature.values);
      const thresholds = findThresholds(sorted, bins);
      return {
        count: thresholds.length + 1,
        thresholds,
        source: feature,
        sparse: commonValue(sorted, sample.length),
      };
    }
    if (feature.kind === 'sparse') {
      return entriesByColumn(feature, rows).map((source) => {
        const thresholds = sparseThresholds(source, rows, bins);
        return {
          count: thresholds.length + 1,
          thresholds,
          source,
          sparse: { common: 0, density: source.rows.length / rows },
        };
      });
    }
    if (feature.levels <= MAX_BINS) return { count: feature.levels, source: feature };
    throw new FanfoldError(
      'too-many-levels',
      `A categorical feature has ${feature.levels} levels. Pool its rare levels down to ${MAX_BINS}.`,
    );
  });
}

const isMonotone = (feature: Feature): boolean => feature.kind === 'numeric' && !!feature.monotone;

export function findBins(
  engine: Engine,
  train: TrainingSet,
  maxBins: number,
  context: FitContext,
): BinnedColumn[] {
  if (train.rows === 0 || train.features.length === 0) {
    throw new FanfoldError('nothing-to-learn', 'Trees need at least one training row and one feature.');
  }
  if (train.classes > 2 && train.features.some(isMonotone)) {
    throw new FanfoldError(
      'monotone-classes',
      `A monotone constraint needs a number or two classes to predict, and the target has ${train.classes} classes. Leave out monotone.`,
    );
  }
  if (maxBins > MAX_BINS) {
    context.warn(
      'max-bins-capped',
      `maxBins ${maxBins} is above the limit of ${MAX_BINS}, which is used instead.`,
    );
  }
  // Asking first lets helpers start while the thresholds are found.
  context.threads();
  engine.reset();
  const columns = columnsOf(train, engine, Math.min(maxBins, MAX_BINS, train.rows), context.seed);
  // A text without words has no columns, and the kernels need one.
  if (columns.length === 0) {
    const source = { rows: new Int32Array(), values: new Float64Array() };
    return [{ count: 1, thresholds: [], source, sparse: { common: 0, density: 0 } }];
  }
  const saved = columns.reduce((sum, { sparse }) => sum + (sparse ? 1 - ENTRY_COST * sparse.density : 0), 0);
  const staysSparse = saved > SPARSE_ROW_COST || columns.some(({ source }) => 'rows' in source);
  return staysSparse ? columns : columns.map((column) => ({ ...column, sparse: undefined }));
}
