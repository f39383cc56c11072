// Partial dependence: the mean prediction of a sample of rows, when all are given one column's value from one group.

import { gather, selectRows, somePlaces } from '../../../columns/selection.js';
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
/** In standard errors. It is high, as hundreds of words are tried. */
const WORD_ERRORS = 3;

export function columnEffects(
  data: ExperimentData,
  columns: string[],
  { predictions }: Scored,
  whatIf: (rows: Rows) => WhatIf,
): Effect[] {
  const outputs = outputsPerRow(data.classes);
  const places = somePlaces(data.holdout.length, GROUPED_ROWS);
  const rows = gather(data.holdout, places);
  // Spread over the predictions from high to low, so that a few rows have the mean of them all.
  const ranked = descendingOrder(Float64Array.from(places, (place) => predictions[place * outputs]));
  const averaged = take(rows, take(ranked, somePlaces(rows.length, AVERAGED_ROWS)));
  const trial = whatIf(averaged);
  const meanOutputs = (
    values: Float64Array,
    among: ArrayLike<number>,
    of = (value: number, _output: number) => value,
  ): number[] =>
    Array.from({ length: outputs }, (_, output) => {
      let total = 0;
      for (let i = 0; i < among.length; i++) total += of(values[among[i] * outputs + output], output);
      return total / among.length;
    });
  const [everyRow, usual] = [selectRows(0, averaged.length), meanOutputs(predictions, places)];
  const squares = meanOutputs(predictions, places, (value, output) => (value - usual[output]) ** 2);
  /** The words whose rows' predictions are furthest from the usual ones, where that is more than chance. */
  const tellingWords = (words: Group[]): Group[] =>
    words
      .map((group) => {
        const own = meanOutputs(
          predictions,
          group.places.map((place) => places[place]),
        );
        const deviations = own.map((mean, i) => Math.abs(mean - usual[i]) / Math.sqrt(squares[i]) || 0);
        return { group, distance: Math.max(...deviations) };
      })
      .filter(({ group, distance }) => distance * Math.sqrt(group.places.length) > WORD_ERRORS)
      .sort((a, b) => b.distance - a.distance)
      .slice(0, GROUPS)
      .map(({ group }) => group);
  const intact = meanOutputs(trial.intact, everyRow);

  const measure = (column: string, { by, groups: all }: Grouping): (Effect & { variance: number })[] => {
    const groups = by === 'word' ? tellingWords(all) : all;
    if (groups.length < (by === 'word' ? 1 : 2)) return [];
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
      usual: intact[output],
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
