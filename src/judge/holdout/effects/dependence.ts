// Partial dependence: the mean prediction of a sample of rows, when all are given one column's value from one group.

import { gather, selectRows, thin } from '../../../columns/selection.js';
import { numbersOf } from '../../../model/frame.js';
import { outputsPerRow } from '../../../model/matrix.js';
import type { Effect } from '../../../run/records/details.js';
import { mix } from '../../../support/random.js';
import { descendingOrder } from '../../metrics/order.js';
import type { Scored } from '../../metrics/types.js';
import type { ExperimentData } from '../../sweep/experiment-data.js';
import { type Group, type Grouping, groupingsOf } from './groupings.js';
import { type Rows, take, type WhatIf } from './what-if.js';

const GROUPED_ROWS = 3_000;
const AVERAGED_ROWS = 80;
const GROUPS = 12;

export function columnEffects(
  data: ExperimentData,
  columns: string[],
  { predictions }: Scored,
  whatIf: (rows: Rows) => WhatIf,
): Effect[] {
  const outputs = outputsPerRow(data.classes);
  const places = thin(selectRows(0, data.holdout.length), GROUPED_ROWS);
  const rows = gather(data.holdout, places);
  // Spread over the predictions from high to low, so that a few rows have the mean of them all.
  const ranked = descendingOrder(Float64Array.from(places, (place) => predictions[place * outputs]));
  const averaged = take(rows, take(ranked, thin(selectRows(0, rows.length), AVERAGED_ROWS)));
  const trial = whatIf(averaged);
  const meanOutputs = (values: Float64Array, among: ArrayLike<number>): number[] =>
    Array.from({ length: outputs }, (_, output) => {
      let total = 0;
      for (let i = 0; i < among.length; i++) total += values[among[i] * outputs + output];
      return total / among.length;
    });
  const [everyRow, usual] = [selectRows(0, averaged.length), meanOutputs(predictions, places)];
  /** How far the predictions of a group's own rows stand out, in proportion to standard errors. */
  const standing = (group: Group): number =>
    Math.sqrt(group.places.length) *
    Math.max(
      ...meanOutputs(
        predictions,
        group.places.map((place) => places[place]),
      ).map((mean, i) => Math.abs(mean - usual[i])),
    );

  const measure = (column: string, { by, groups: all }: Grouping): (Effect & { variance: number })[] => {
    const groups =
      by === 'word'
        ? all
            .map((group) => ({ group, standing: standing(group) }))
            .sort((a, b) => b.standing - a.standing)
            .slice(0, GROUPS)
            .map(({ group }) => group)
        : all;
    if (groups.length < 2) return [];
    const middles = groups.map((group) => rows[group.places[group.places.length >> 1]]);
    const means = groups.map((group, index) => {
      // One time or text stands badly for its group, so each row draws its own.
      const donors = averaged.map((row) =>
        by === 'number' ? middles[index] : rows[group.places[mix(data.seed, row) % group.places.length]],
      );
      return meanOutputs(trial.swapping(column, donors), everyRow);
    });
    return usual.map((_, output) => ({
      column,
      by,
      classIndex: data.classes > 2 ? output : undefined,
      variance: varianceOf(
        means.map((mean) => mean[output]),
        groups,
      ),
      points: groups.map(({ label }, index) => {
        const at =
          by === 'number' || by === 'time' ? numbersOf(data.frame, column)[middles[index]] : Number.NaN;
        return { label, at: Number.isNaN(at) ? undefined : at, prediction: means[index][output] };
      }),
    }));
  };

  // Of a time's parts, and of several classes, the one that moves most is kept.
  return columns.flatMap((column) =>
    groupingsOf(data, rows, column, GROUPS)
      .flatMap((grouping) => measure(column, grouping))
      .sort((a, b) => b.variance - a.variance)
      .slice(0, 1)
      .map(({ variance: _, ...effect }) => effect),
  );
}

function varianceOf(values: number[], groups: Group[]): number {
  const rows = groups.reduce((sum, { places }) => sum + places.length, 0);
  const mean = (of: number[]): number =>
    of.reduce((sum, value, i) => sum + value * groups[i].places.length, 0) / rows;
  const centre = mean(values);
  return mean(values.map((value) => (value - centre) ** 2));
}
