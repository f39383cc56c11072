// Starts a fit in the kernels: gives them a bin for every dense value and every sparse entry.
import { binOfNumber } from '../../model/watch/distribution.js';
import type { FitContext } from '../learner.js';
import type { BinnedColumn } from './binning.js';
import type { Engine } from './engine.js';
import { binEntries, type Entries, findEntries } from './sparse-columns.js';
import { type DenseFeature, rowsPerBatch, stage, valuesOf } from './staging.js';

function loadDense(engine: Engine, features: DenseFeature[], rows: number, context: FitContext): void {
  const stride = Math.min(rows, rowsPerBatch(features.length));
  const staged = engine.allocate(stride * features.length, 8);
  for (let from = 0; from < rows; from += stride) {
    const to = Math.min(rows, from + stride);
    for (const [slot, feature] of features.entries())
      stage(engine, valuesOf(feature), from, to, staged + 8 * slot * stride);
    engine.kernels.binBatch(staged, stride, from, to - from, context.threads());
  }
}

/** Levels are grown from strips of rows, and whole trees from single rows. */
export function loadBins(
  engine: Engine,
  columns: BinnedColumn[],
  rows: number,
  layout: 'rows' | 'strips',
  context: FitContext,
): void {
  const { kernels } = engine;
  engine.reset();
  kernels.beginFit(rows, columns.length, columns.filter(({ sparse }) => !sparse).length, layout === 'strips');
  kernels.beginBinning();
  const dense: DenseFeature[] = [];
  for (const [index, { count, thresholds, source, sparse }] of columns.entries()) {
    const number = 'kind' in source && source.kind === 'numeric' ? source : undefined;
    kernels.describeFeature(index, count, !thresholds, number?.monotone ?? 0);
    if (!sparse || !thresholds) {
      const table = kernels.placeDense(index, dense.push(source as DenseFeature) - 1);
      if (thresholds) engine.doubles(table, thresholds.length).set(thresholds);
      continue;
    }
    const entries = number ? findEntries(engine, number.values, rows, sparse.common) : (source as Entries);
    const binned = binEntries(entries, thresholds);
    const commonBin = binOfNumber(thresholds, sparse.common);
    kernels.placeSparse(
      index,
      commonBin,
      engine.copyIn(binned.rows),
      engine.copyIn(binned.bins),
      binned.rows.length,
    );
  }
  if (dense.length < columns.length) kernels.indexSparseRows();
  engine.borrow(() => loadDense(engine, dense, rows, context));
}
