// The package takes only complete rows of numbers. These stand-ins are fitted on the training rows.

import { allNumbers } from '../../columns/column.js';
import {
  type CategoricalFeature,
  type FeatureMatrix,
  type Numbers,
  type TrainingSet,
  UNSEEN,
} from '../../model/matrix.js';

/** A missing number becomes the median. A level becomes its rank by mean target, and an unseen one the commonest's. */
export type StandIn = { kind: 'numeric'; fill: number } | { kind: 'categorical'; ranks: number[] };

export function fitStandIns(train: TrainingSet): StandIn[] {
  return train.features.map((feature) =>
    feature.kind === 'numeric'
      ? { kind: 'numeric', fill: median(allNumbers(feature.values)) }
      : {
          kind: 'categorical',
          ranks: ranksByTarget(
            (feature as CategoricalFeature).codes,
            (feature as CategoricalFeature).levels,
            train,
          ),
        },
  );
}

function median(values: Numbers): number {
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  return sorted[sorted.length >> 1] ?? 0;
}

function ranksByTarget(codes: Int16Array, levels: number, { rows, target }: TrainingSet): number[] {
  const tallies = Array.from({ length: levels }, (_, level) => ({ level, count: 0, total: 0 }));
  for (let row = 0; row < rows; row++) {
    tallies[codes[row]].count++;
    tallies[codes[row]].total += target[row];
  }
  tallies.sort((a, b) => a.total / (a.count || 1) - b.total / (b.count || 1));
  const ranks = new Array<number>(levels);
  for (const [rank, { level }] of tallies.entries()) ranks[level] = rank;
  return ranks;
}

export function denseRows({ rows, features }: FeatureMatrix, standIns: StandIn[]): number[][] {
  const columns = features.map((feature) =>
    feature.kind === 'numeric' ? allNumbers(feature.values) : (feature as CategoricalFeature).codes,
  );
  return Array.from({ length: rows }, (_, row) =>
    columns.map((values, index) => {
      const value = values[row];
      const standIn = standIns[index];
      if (standIn.kind === 'categorical') return standIn.ranks[value === UNSEEN ? 0 : value];
      return Number.isNaN(value) ? standIn.fill : value;
    }),
  );
}
