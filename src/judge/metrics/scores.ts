import { logLoss, tallyOf, tallyScores } from './classification.js';
import { areaUnderPr, areaUnderRoc, rank } from './ranking.js';
import { meanAbsoluteError, meanSquaredError, regressionScores, rSquared } from './regression.js';
import type { MetricName, Scored, Scores } from './types.js';

/** Null where the metric is undefined on these rows. */
export function score(metric: MetricName, scored: Scored): number | null {
  return defined(compute(metric, scored));
}

export function allScores(scored: Scored): Scores {
  const scores = scored.classes === 0 ? regressionScores(scored) : classificationScores(scored);
  return Object.fromEntries(Object.entries(scores).map(([name, value]) => [name, defined(value)]));
}

function compute(metric: MetricName, scored: Scored): number | null {
  switch (metric) {
    case 'rmse':
      return Math.sqrt(meanSquaredError(scored));
    case 'mae':
      return meanAbsoluteError(scored);
    case 'r2':
      return rSquared(scored);
    case 'logLoss':
      return logLoss(scored);
    case 'accuracy':
    case 'f1':
      return tallyScores(tallyOf(scored))[metric];
    case 'auc':
    case 'prAuc': {
      const ranking = scored.classes === 2 ? rank(scored, 1) : undefined;
      if (!ranking) return null;
      return metric === 'auc' ? areaUnderRoc(ranking) : areaUnderPr(ranking);
    }
  }
}

function classificationScores(scored: Scored): Scores {
  const scores = { logLoss: logLoss(scored), ...tallyScores(tallyOf(scored)) };
  if (scored.classes > 2) return scores;
  const ranking = rank(scored, 1);
  return {
    auc: ranking ? areaUnderRoc(ranking) : null,
    prAuc: ranking ? areaUnderPr(ranking) : null,
    ...scores,
  };
}

function defined(value: number | null): number | null {
  return value !== null && Number.isFinite(value) ? value : null;
}
