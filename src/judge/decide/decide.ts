// What turns a model's scores into decisions: a threshold for two classes, and intervals for an amount.

import type { FitContext } from '../../learn/learner.js';
import type { Intervals } from '../../model/intervals-stored.js';
import type { ExperimentDetails } from '../../run/records/details.js';
import type { ThresholdSpec } from '../../spec/schema.js';
import { InputError } from '../../support/errors.js';
import type { Warning } from '../../support/warning.js';
import { rank } from '../metrics/ranking.js';
import { outcomeAt } from '../metrics/thresholds.js';
import { beside, type ExperimentData } from '../sweep/experiment-data.js';
import { fitIntervals } from './conformal.js';
import type { OutOfFold } from './out-of-fold.js';
import { chooseThreshold, DEFAULT_THRESHOLD, lowRecallWarnings } from './threshold.js';

export type { OutOfFold };

export interface Aim {
  /** The experiment's, which overrides the learner's. */
  threshold?: ThresholdSpec;
  learnerThreshold?: number;
}

export interface Decision {
  threshold?: number;
  intervals?: Intervals;
  warnings: Warning[];
  details: Pick<ExperimentDetails, 'decision'>;
}

/** Learns from out-of-fold predictions alone, of which a run with no folds has none. */
export function decide(
  data: ExperimentData,
  outOfFold: OutOfFold | undefined,
  aim: Aim,
  context: FitContext,
): Decision {
  if (data.classes === 2) return decideThreshold(data, outOfFold, aim);
  const intervals = data.classes === 0 && outOfFold ? fitIntervals(data, outOfFold, context) : undefined;
  return { intervals, warnings: [], details: {} };
}

function decideThreshold(
  data: ExperimentData,
  outOfFold: OutOfFold | undefined,
  { threshold: wanted, learnerThreshold }: Aim,
): Decision {
  const ranking = outOfFold && rank(beside(data, outOfFold.rows, outOfFold.predictions), 1);
  if (!ranking) {
    if (typeof wanted !== 'object')
      return { threshold: wanted ?? learnerThreshold, warnings: [], details: {} };
    throw new InputError(
      'bad-threshold',
      'A threshold is chosen on out-of-fold predictions for rows of both classes, and this run has none. Use 2 or more folds, or give the threshold as a number.',
    );
  }
  const isDefault = wanted === undefined && (learnerThreshold ?? DEFAULT_THRESHOLD) === DEFAULT_THRESHOLD;
  const { threshold, warnings } =
    typeof wanted === 'object'
      ? chooseThreshold(ranking, wanted)
      : { threshold: wanted ?? learnerThreshold, warnings: isDefault ? lowRecallWarnings(ranking) : [] };
  const acrossFolds = outcomeAt(ranking, threshold ?? DEFAULT_THRESHOLD);
  return { threshold, warnings, details: { decision: { aim: wanted, acrossFolds } } };
}
