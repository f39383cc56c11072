import { gather, somePlaces } from '../columns/selection.js';
import type { Encoder } from '../model/encoders/index.js';
import type { Frame, Selection } from '../model/frame.js';
import type { Feature, Numbers } from '../model/matrix.js';
import { meanOf } from '../support/means.js';

/** The rows that encoders learn from. Arrays are by place in `rows`. */
export interface TrainingRows {
  frame: Frame;
  rows: Selection;
  target: Numbers;
  classes: number;
  weights?: Numbers;
  /** A random key for each row of the frame, shared by rows that must not learn from each other. */
  units: Uint32Array;
}

/** `feature` is there when fitting gives the training rows' own values: cross-fitted ones, or a by-product. */
export interface FittedEncoder {
  encoder: Encoder;
  feature?: Feature;
}

/** One number to learn about in each row: the target, or whether it is of one class. */
export interface TargetColumn {
  name: string;
  values: Float64Array;
}

/** With many classes, the commonest few stand for all. */
export function outcomesOf(
  { target, classes }: Pick<TrainingRows, 'target' | 'classes'>,
  most: number,
): TargetColumn[] {
  if (classes <= 2) return [{ name: 'mean', values: new Float64Array(target) }];
  const counts = new Int32Array(classes);
  for (let i = 0; i < target.length; i++) counts[target[i]]++;
  return [...counts.keys()]
    .sort((a, b) => counts[b] - counts[a])
    .slice(0, most)
    .map((index) => ({
      name: `share${index + 1}`,
      values: new Float64Array(target).map((own) => Number(own === index)),
    }));
}

/** They average 1, so that smoothing means the same whatever unit the weights are in. */
export function relativeWeights({ rows, weights }: Pick<TrainingRows, 'rows' | 'weights'>): Float64Array {
  if (!weights) return new Float64Array(rows.length).fill(1);
  const mean = meanOf(weights);
  return new Float64Array(weights).map((weight) => weight / mean);
}

export function weightedMeanOf(values: Float64Array, weights: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += weights[i] * values[i];
  return total / values.length;
}

/** At most this many of the rows, evenly spread. */
export function sampleOf(training: TrainingRows, most: number): TrainingRows {
  const places = somePlaces(training.rows.length, most);
  const { rows, target, weights } = training;
  return {
    ...training,
    rows: gather(rows, places),
    target: gather(target, places),
    weights: weights && gather(weights, places),
  };
}

/** Stored numbers need no more, and a model file is a third of the size. */
export const rounded = (value: number): number => Number(value.toPrecision(7));
