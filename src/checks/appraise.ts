// All that is said of an experiment's score without its final model, so that it can be worked out beside the refit.
import { type Distribution, describeDistributions } from '../features/distribution.js';
import { columnsOfFeatures } from '../features/encoders.js';
import type { FitContext } from '../learners/learner.js';
import type { ExperimentResult } from '../runs/result.js';
import type { Candidate } from '../spec/candidates.js';
import type { Warning } from '../support/warning.js';
import { baselineScore } from '../training/baseline.js';
import { type Champion, rowsNewTo } from '../training/contest.js';
import type { Problem } from '../training/problem.js';
import { foldRows } from '../tuning/folds.js';
import { meanOf } from '../tuning/selection.js';
import { driftWarnings, measureDrift } from './drift.js';
import { findLeaks } from './leakage.js';
import { findSharedRows } from './shared-rows.js';

export interface AppraisalRequest {
  candidate: Candidate;
  /** The folds that the candidates were scored on. */
  folds: number[];
  withChecks: boolean;
  champion?: Pick<Champion, 'distributions' | 'trainedThrough'>;
}

export interface Appraisal extends Pick<ExperimentResult, 'baseline' | 'drift'> {
  distributions: Distribution[];
  warnings: Warning[];
}

export function appraise(
  problem: Problem,
  { candidate, folds, withChecks, champion }: AppraisalRequest,
  context: FitContext,
): Appraisal {
  const { frame, train, holdout } = problem;
  const foldBaselines = folds.map((fold) => {
    const rows = foldRows(problem.folds, train, fold);
    return baselineScore(problem, rows.train, rows.validation);
  });
  const distributions = describeDistributions(frame, train, columnsOfFeatures(problem.features));
  // Against the model in service where there is one, as that is the model that the drift is ageing.
  const recent = champion ? rowsNewTo(champion, problem) : holdout;
  const drift =
    recent.length > 0 && (champion || withChecks)
      ? measureDrift(frame, recent, champion?.distributions ?? distributions)
      : undefined;
  const found = withChecks ? [...findLeaks(problem, candidate, context), ...findSharedRows(problem)] : [];
  return {
    distributions,
    baseline: { mean: meanOf(foldBaselines), holdout: baselineScore(problem, train, holdout) },
    drift,
    warnings: [...found, ...driftWarnings(drift)],
  };
}
