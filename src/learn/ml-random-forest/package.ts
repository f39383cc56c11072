// The one place that touches the ml-random-forest package.
import { createRequire } from 'node:module';
import type { TrainingSet } from '../../model/matrix.js';
import { streamKey } from '../../support/random.js';
import { denseRows, type StandIn } from './columns.js';
import { type MlForestParams, subsetSize } from './params.js';

/** A split sends `value < splitValue` left. A leaf has a mean, or class shares as a one-row matrix. */
export interface PackageNode {
  left?: PackageNode;
  right?: PackageNode;
  splitColumn: number;
  splitValue: number;
  distribution: number | { getRow(row: number): number[] };
}

/** The package's own typings leave out its trees. */
export interface PackageForest {
  estimators: { root: PackageNode }[];
  /** For each tree, the feature behind each of its columns. */
  indexes: number[][];
  train(rows: number[][], target: number[]): void;
  predict(rows: number[][]): number[];
}

type Package = Record<
  'RandomForestClassifier' | 'RandomForestRegression',
  new (
    options: object,
  ) => PackageForest
>;

export function trainPackageForest(
  train: TrainingSet,
  standIns: StandIn[],
  params: MlForestParams,
  seed: number,
): PackageForest {
  const library: Package = createRequire(import.meta.url)('ml-random-forest');
  const classifies = train.classes > 0;
  const features = train.features.length;
  const forest = new (classifies ? library.RandomForestClassifier : library.RandomForestRegression)({
    nEstimators: params.numTrees,
    // Given as a share, because the package reads a count of 1 as "all".
    maxFeatures: Math.min(1, (subsetSize(params, features) + 0.5) / features),
    replacement: false,
    seed: streamKey(params.seed ?? seed, 'ml-random-forest') | 0,
    noOOB: true,
    treeOptions: {
      maxDepth: params.maxDepth,
      minNumSamples: 2 * params.minInstancesPerNode - 1,
      // In regression the package's "gain" is the error left over, so its default refuses a perfect split.
      gainThreshold: classifies ? params.minInfoGain : -1,
    },
  });
  const target = Array.from(train.target);
  forest.train(denseRows(train, standIns), classifies ? target : withoutPerfectRoot(target));
  return forest;
}

/** No option lets a root split leave an error of exactly 0, so a two-valued target is blurred by a hair. */
function withoutPerfectRoot(target: number[]): number[] {
  const values = [...new Set(target)];
  if (values.length !== 2) return target;
  const hair = 1e-14 * Math.max(...values.map(Math.abs));
  return target.map((value, row) => value + hair * (row % 2));
}
