import { type Metric, type Scored, totalWeight } from '../metric.js';
import {
  areaUnderPr,
  areaUnderRoc,
  type Influence,
  prInfluence,
  type Ranking,
  rank,
  rocInfluence,
} from '../ranking.js';

function fromRanking(
  label: string,
  areaOf: (ranking: Ranking) => number,
  influenceOf: (ranking: Ranking) => Influence,
): Metric {
  const ranked = (scored: Scored): Ranking | undefined =>
    scored.classes === 2 ? rank(scored, 1) : undefined;
  return {
    label,
    task: 'classification',
    better: 'higher',
    value(scored) {
      const ranking = ranked(scored);
      return ranking ? areaOf(ranking) : Number.NaN;
    },
    /** An area is not a sum, so a resample's is taken to first order: the area plus its rows' influences. */
    resampled(scored) {
      const ranking = ranked(scored);
      if (!ranking) return undefined;
      const { order, ends } = ranking;
      const { positive, negative } = influenceOf(ranking);
      const values = new Float64Array(order.length);
      for (let i = 0, step = 1; i < order.length; i++) {
        if (i === ends[step]) step++;
        values[order[i]] = scored.target[order[i]] === 1 ? positive[step] : negative[step];
      }
      const [area, rows] = [areaOf(ranking), totalWeight(scored)];
      return { values, finish: (mean: number) => Math.min(1, Math.max(0, area + mean * rows)) };
    },
  };
}

export const auc = fromRanking('AUC', areaUnderRoc, rocInfluence);
export const prAuc = fromRanking('PR AUC', areaUnderPr, prInfluence);
