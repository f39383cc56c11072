// What the command and both pages put first: the best candidates, the gravest warnings, and one score for each model.

import { higherIsBetter } from '../judge/metrics/direction.js';
import type { Params } from '../model/model.js';
import type { CandidateResult, ExperimentResult } from '../run/records/result.js';
import type { Warning } from '../support/warning.js';
import { formatBeside, formatShare, metricLabel } from './format.js';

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

/**
 * Says why what was published is not simply the first of the ranking. A blend has no rank: the first's score is
 * flattered by being the best of many, and the blend's is not, so only its lead in a like test is given.
 */
export function whyPublished(experiment: ExperimentResult): string {
  const { blend, blendScores, candidates, best, metric } = experiment;
  if (blend && experiment.forecast) return 'A blend of them is published, weighted by these backtests.';
  if (blend) {
    const [own, alone] = [blendScores?.mean ?? null, blendScores?.alone ?? candidates[best.index].mean];
    const lead =
      own === null || alone === null
        ? ''
        : ` by ${formatBeside(Math.abs(own - alone), own)} of ${metricLabel(metric)}`;
    return `A blend of ${blend.length} is published. On folds that had no say in either choice, blending beat picking the best candidate${lead}.`;
  }
  const { rank } = rankCandidates(experiment).find(({ chosen }) => chosen) as Ranked;
  return rank === 1
    ? 'The first is published.'
    : `Rank ${rank} is published, as the simplest within one standard error of the first.`;
}

type Settings = Pick<CandidateResult, 'learner' | 'encoding'> & { params: object };

/** The default sweep's candidates have many parameters, so only those that tell them apart are kept. */
export function tellingParams({ learner, params, encoding }: Settings, candidates: Settings[]): Params {
  const kin = candidates.filter((other) => other.learner === learner);
  const telling = Object.entries(params).filter(([name, value]) =>
    kin.some((other) => (other.params as Params)[name] !== value),
  );
  return encoding && telling.length > 0 ? Object.fromEntries(telling) : (params as Params);
}

export const isLeak = (warning: Warning): boolean => warning.code === 'leakage';

export function leaksFirst(warnings: Warning[]): Warning[] {
  return warnings.toSorted((a, b) => Number(isLeak(b)) - Number(isLeak(a)));
}

/** The one score that stands for a model: on the holdout if there is one, else across the folds. */
export function headlineScore(experiment: ExperimentResult): {
  score: number | null;
  baseline: number | null;
  isOnHoldout: boolean;
  measured: string;
} {
  const onHoldout = experiment.holdout[experiment.metric] ?? null;
  if (onHoldout !== null) {
    return {
      score: onHoldout,
      baseline: experiment.baseline.holdout,
      isOnHoldout: true,
      measured: 'on the holdout',
    };
  }
  const score = (experiment.blendScores ?? experiment.candidates[experiment.best.index])?.mean ?? null;
  return { score, baseline: experiment.baseline.mean, isOnHoldout: false, measured: 'across the folds' };
}

/** A forecast's blend, and then its members by rank. */
export function rankMembers(experiment: ExperimentResult) {
  const { blend = [], blendScores } = experiment;
  const members = rankCandidates(experiment).map(({ learner, mean }) => {
    const weight = blend.find((member) => member.learner === learner)?.weight ?? 0;
    return { learner, mean, share: formatShare(weight, 0) };
  });
  return [{ learner: 'the blend', mean: blendScores?.mean ?? null, share: undefined }, ...members];
}
