// Starts a fit: finds each feature's bins and gives the kernels a byte for every value.

import type { CategoricalFeature, FeatureMatrix } from '../../model/matrix.js';
import { FanfoldError } from '../../support/errors.js';
import { streamKey } from '../../support/random.js';
import type { FitContext } from '../learner.js';
import type { Engine } from './engine.js';
import { MAX_BINS } from './limits.js';
import { rowsPerBatch, stageFeature } from './staging.js';
import { findThresholds, sampleRows, sampleSorter } from './thresholds.js';

export interface FeatureBins {
  /** The bin after these holds the missing values. */
  count: number;
  /** Absent for a categorical feature, whose bins are its levels. */
  thresholds?: number[];
}

function findBins(engine: Engine, train: FeatureMatrix, maxBins: number, seed: number): FeatureBins[] {
  const bins = Math.min(maxBins, MAX_BINS, train.rows);
  const sortedSample = sampleSorter(engine, sampleRows(train.rows, bins, streamKey(seed, 'thresholds')));
  return train.features.map((feature) => {
    if (feature.kind === 'numeric') {
      const thresholds = findThresholds(sortedSample(feature.values), bins);
      return { count: thresholds.length + 1, thresholds };
    }
    if ((feature as CategoricalFeature).levels <= MAX_BINS)
      return { count: (feature as CategoricalFeature).levels };
    throw new FanfoldError(
      'too-many-levels',
      `A categorical feature has ${(feature as CategoricalFeature).levels} levels. Pool its rare levels down to ${MAX_BINS}.`,
    );
  });
}

/** Boosting reads a tile of rows at a time, and a forest single rows. */
export function binFeatures(
  engine: Engine,
  train: FeatureMatrix,
  maxBins: number,
  layout: 'rows' | 'tiles',
  context: FitContext,
): FeatureBins[] {
  const { rows, features } = train;
  if (rows === 0 || features.length === 0) {
    throw new FanfoldError('nothing-to-learn', 'Trees need at least one training row and one feature.');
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
  const bins = findBins(engine, train, maxBins, context.seed);

  const { kernels } = engine;
  engine.reset();
  kernels.beginFit(rows, features.length, layout === 'tiles');
  kernels.beginBinning();
  bins.forEach(({ count, thresholds }, feature) => {
    const table = kernels.describeFeature(feature, count, !thresholds);
    if (thresholds) engine.doubles(table, thresholds.length).set(thresholds);
  });
  const stride = Math.min(rows, rowsPerBatch(features.length));
  const staged = engine.doubles(engine.allocate(stride * features.length, 8), stride * features.length);
  for (let from = 0; from < rows; from += stride) {
    const to = Math.min(rows, from + stride);
    for (const [slot, feature] of features.entries())
      stageFeature(feature as CategoricalFeature, from, to, staged, slot * stride);
    kernels.binBatch(staged.byteOffset, stride, from, to - from, context.threads());
  }
  return bins;
}
