import type { TrainingSet } from '../../model/matrix.js';
import { sumOver } from '../../support/arrays.js';
import type { DataSize, FitContext } from '../learner.js';
import type { Engine } from './engine.js';

export function sizeOf({ rows, features, classes }: TrainingSet): DataSize {
  const levels = features.flatMap((feature) => (feature.kind === 'categorical' ? [feature.levels] : []));
  const sparse = features.flatMap((feature) =>
    feature.kind === 'sparse' ? [{ width: feature.width, entries: feature.columns.length / rows }] : [],
  );
  return { rows, numeric: features.length - levels.length - sparse.length, levels, sparse, classes };
}

export const featureCount = ({ numeric, levels }: DataSize): number => numeric + levels.length;

/** In a mean row, over all the sparse features. */
export const entriesOf = ({ sparse = [] }: DataSize): number => sumOver(sparse, ({ entries }) => entries);

/** The mean number of bins of a feature, at most. */
export function meanBins(size: DataSize, maxBins: number): number {
  const bins = size.levels.reduce((sum, levels) => sum + Math.min(levels, maxBins), size.numeric * maxBins);
  return bins / Math.max(1, featureCount(size));
}

/** The context of one fit: its own seed, if it has one, and only as many threads as its work is worth. */
export function contextFor(
  engine: Engine,
  context: FitContext,
  seed: number | undefined,
  seconds: number,
): FitContext {
  return {
    seed: seed ?? context.seed,
    threads: () => engine.threads(context.threads(), seconds),
    warn: (code, message) => context.warn(code, message),
  };
}
