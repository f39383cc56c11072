// What both pages put first: the best candidates, the gravest warnings, and one score for each model.
import { higherIsBetter } from '../judge/metrics/direction.js';
import type { CandidateResult, ExperimentResult } from '../run/records/result.js';
import type { Warning } from '../support/warning.js';

export interface Ranked extends CandidateResult {
  rank: number;
  chosen: boolean;
  /** Successive halving stopped it before it saw every row. */
  stopped: boolean;
}

/** Best first. Scores on fewer rows cannot be set against those on more, so they follow; the unscored come last. */
export function rankCandidates({ candidates, metric, best }: ExperimentResult): Ranked[] {
  const sign = higherIsBetter(metric) ? -1 : 1;
  const tier = ({ mean, error, rowFraction = 1 }: CandidateResult): number =>
    error ? 2 : mean === null ? 1 : -rowFraction;
  return candidates
    .map((candidate, index) => ({
      ...candidate,
      chosen: index === best.index,
      stopped: (candidate.rowFraction ?? 1) < 1,
    }))
    .sort((a, b) => tier(a) - tier(b) || sign * ((a.mean ?? 0) - (b.mean ?? 0)))
    .map((candidate, index) => ({ ...candidate, rank: index + 1 }));
}

export const isLeak = (warning: Warning): boolean => warning.code === 'leakage';

export function leaksFirst(warnings: Warning[]): Warning[] {
  return warnings.toSorted((a, b) => Number(isLeak(b)) - Number(isLeak(a)));
}

export const NOT_SCORED = 'Not scored: neither a holdout nor folds gave it a score.';

/** The one score that stands for a model: on the holdout if there is one, else across the folds. */
export function headlineScore(experiment: ExperimentResult): {
  score: number | null;
  baseline: number | null;
  measured: string;
} {
  const onHoldout = experiment.holdout[experiment.metric] ?? null;
  if (onHoldout !== null) {
    return { score: onHoldout, baseline: experiment.baseline.holdout, measured: 'on the holdout' };
  }
  const score = (experiment.blendScores ?? experiment.candidates[experiment.best.index])?.mean ?? null;
  return { score, baseline: experiment.baseline.mean, measured: 'across the folds' };
}
