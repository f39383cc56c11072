import { gather } from '../../columns/selection.js';
import { encode } from '../../encode/encode.js';
import { learnerNamed } from '../../learn/index.js';
import type { FitContext } from '../../learn/learner.js';
import type { Selection } from '../../model/frame.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import { foldRows } from '../../split/folds.js';
import { FanfoldError } from '../../support/errors.js';
import { streamKey, uniform } from '../../support/random.js';
import { score } from '../metrics/index.js';
import { type ExperimentData, prepareTraining } from './experiment-data.js';

export interface FamilyOnFold {
  fold: number;
  /** Of one learner, with one family key. */
  members: Candidate[];
  /** The share of the fold's rows to use. Below 1 in the early rounds of successive halving. */
  fraction: number;
}

export interface MemberScore {
  score: number | null;
  error?: string;
}

/** Early rounds need only rank the candidates, and this many rows can. */
const ENOUGH_VALIDATION_ROWS = 5_000;

export function scoreFamily(
  data: ExperimentData,
  { fold, members, fraction }: FamilyOnFold,
  context: FitContext,
): MemberScore[] {
  const whole = foldRows(data.folds, data.train, fold);
  const validationRows = shareOf(
    data,
    whole.validation,
    Math.max(fraction, ENOUGH_VALIDATION_ROWS / whole.validation.length),
  );
  const { encoders, train } = prepareTraining(data, shareOf(data, whole.train, fraction), members[0]);
  const validation = encode(data.frame, validationRows, encoders);
  const target = gather(data.target, validationRows);
  const params = members.map(fullParams);
  const scores: MemberScore[] = [];
  try {
    for (const outcome of learnerNamed(members[0].learner).fitFamily(train, validation, params, context)) {
      if ('error' in outcome) {
        scores[outcome.member] = { score: null, error: outcome.error };
      } else {
        const { threshold } = params[outcome.member] as { threshold?: number };
        const scored = { target, predictions: outcome.predictions, classes: data.classes, threshold };
        scores[outcome.member] = { score: score(data.metric, scored) };
      }
    }
  } catch (error) {
    if (!(error instanceof FanfoldError)) throw error;
    return members.map((_, member) => scores[member] ?? { score: null, error: error.message });
  }
  return scores;
}

/** A larger share holds every row of a smaller one. */
function shareOf({ units, seed }: ExperimentData, rows: Selection, fraction: number): Selection {
  if (fraction >= 1) return rows;
  const key = streamKey(seed, 'halving');
  const share = new Int32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (uniform(key, units[rows[i]]) < fraction) share[count++] = rows[i];
  return count > 0 ? share.subarray(0, count) : rows;
}
