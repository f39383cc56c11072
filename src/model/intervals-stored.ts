// What a model file keeps for its prediction intervals.

import { checkEnsemble } from './check-trees.js';
import { checkEncoders, type Encoder, featureLabels } from './encoders/index.js';
import type { FittedModel } from './fitted.js';
import { asFlag, asNumbers, asRecord, flaw } from './guards.js';

/** Gives the logarithm of the size that a row's error is expected to have. Its last feature is the prediction. */
export interface Spread {
  encoders: Encoder[];
  fitted: FittedModel;
}

export interface Intervals {
  /** Rising from 0. A level between two of them is interpolated. */
  levels: number[];
  /** How far each level reaches under and over the prediction, in multiples of the expected size. */
  below: number[];
  above: number[];
  /** Absent when the expected size is 1 for every row. */
  spread?: Spread;
  /** No training target was negative, so an interval stops at 0. */
  neverNegative: boolean;
}

export function checkIntervals(json: unknown): Intervals {
  const fields = asRecord(json, 'intervals');
  const levels = asNumbers(fields.levels, 'intervals.levels');
  const [below, above] = ['below', 'above'].map((side) =>
    asNumbers(fields[side], `intervals.${side}`, levels.length),
  );
  const rises = (values: number[]): boolean =>
    values[0] === 0 && values.every((value, i) => !(value < values[i - 1]));
  if (![levels, below, above].every(rises)) throw flaw('its intervals do not widen with their level');
  const checked = {
    levels,
    below,
    above,
    neverNegative: asFlag(fields.neverNegative, 'intervals.neverNegative'),
  };
  if (fields.spread === undefined) return checked;
  const spread = asRecord(fields.spread, 'intervals.spread');
  const encoders = checkEncoders(spread.encoders, 'intervals.spread.encoders');
  const fitted = checkEnsemble(spread.fitted, [...featureLabels(encoders), { name: 'prediction' }], 1);
  return { ...checked, spread: { encoders, fitted } };
}
