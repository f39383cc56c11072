import { somePlaces } from '../../columns/selection.js';
import { encode } from '../../encode/encode.js';
import { learnerNamed } from '../../learn/index.js';
import type { FitContext } from '../../learn/learner.js';
import type { Selection } from '../../model/frame.js';
import { outputsPerRow } from '../../model/matrix.js';
import { keepWithin } from '../../model/range.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import { foldRows } from '../../split/folds.js';
import { concatenated } from '../../support/arrays.js';
import { FanfoldError } from '../../support/errors.js';
import { streamKey, uniform } from '../../support/random.js';
import { score } from '../metrics/index.js';
import { beside, type ExperimentData, prepareTraining } from './experiment-data.js';
import { lossOn } from './out-of-fold.js';

export interface FamilyOnFold {
  fold: number;
  /** Of one learner, with one family key. */
  members: Candidate[];
  /** The share of the fold's rows to use. Below 1 in the early rounds of successive halving. */
  fraction: number;
  /** Predictions are kept for at most this many of the fold's rows. */
  keptRows?: number;
}

export interface MemberScore {
  score: number | null;
  /** What a ladder's rung and a blend's members are chosen by. Less is better. */
  loss?: number;
  /** Where its predictions are among those kept. */
  slot?: number;
  error?: string;
}

export interface FamilyScores {
  scores: MemberScore[];
  /** Slot after slot. */
  kept: Float64Array;
}

/** Early rounds need only rank the candidates, and this many rows can. */
const ENOUGH_VALIDATION_ROWS = 5_000;

const LEAST_RUNGS = 2;
/** What a rung must gain: a share of the loss, or of all that the climb has gained if that is less. */
const LEAST_GAIN = { ofLoss: 1e-3, ofClimb: 5e-3 };

export function scoreFamily(
  data: ExperimentData,
  { fold, members, fraction, keptRows = 0 }: FamilyOnFold,
  context: FitContext,
): FamilyScores {
  const whole = foldRows(data.folds, data.train, fold);
  const validationRows = shareOf(
    data,
    whole.validation,
    Math.max(fraction, ENOUGH_VALIDATION_ROWS / whole.validation.length),
  );
  const { encoders, train } = prepareTraining(data, shareOf(data, whole.train, fraction), members[0]);
  const validation = encode(data.frame, validationRows, encoders);
  const truth = beside(data, validationRows, new Float64Array());
  const lossOf = lossOn(data, validationRows);
  const keep = keeper(validationRows.length, fraction < 1 ? 0 : keptRows, outputsPerRow(data.classes));
  const params = members.map(fullParams);
  const scores: MemberScore[] = [];
  const kept: Float64Array[] = [];
  try {
    for (const outcome of learnerNamed(members[0].learner).fitFamily(train, validation, params, context)) {
      if ('error' in outcome) {
        scores[outcome.member] = { score: null, error: outcome.error };
        continue;
      }
      const { member } = outcome;
      const predictions = data.range
        ? keepWithin(data.range, outcome.predictions.slice())
        : outcome.predictions;
      const threshold = data.threshold ?? (params[member] as { threshold?: number }).threshold;
      const own = score(data.metric, { ...truth, predictions, threshold });
      const isRung = members[member].ladder !== undefined;
      scores[member] = {
        score: own,
        loss: isRung ? lossOf(predictions) : undefined,
        slot: kept.push(keep(predictions)) - 1,
      };
      if (isRung && hasLevelledOff(scores.slice(0, member + 1))) break;
    }
  } catch (error) {
    if (!(error instanceof FanfoldError)) throw error;
    return {
      scores: members.map((_, member) => scores[member] ?? { score: null, error: error.message }),
      kept: concatenated(kept),
    };
  }
  // The rungs above where the climb ended score as the last one did.
  for (let member = 1; member < members.length; member++) scores[member] ??= scores[member - 1];
  return { scores, kept: concatenated(kept) };
}

function hasLevelledOff(climbed: MemberScore[]): boolean {
  const losses = Array.from(climbed, (rung) => rung?.loss ?? Infinity);
  const before = Math.min(...losses.slice(0, -1));
  const least = Math.min(LEAST_GAIN.ofLoss * before, LEAST_GAIN.ofClimb * (losses[0] - before));
  return losses.length > LEAST_RUNGS && before - losses[losses.length - 1] <= least;
}

/** Returns a function that copies the predictions of the rows that `keptRowsOf` lists. */
function keeper(rows: number, most: number, outputs: number): (predictions: Float64Array) => Float64Array {
  const places = most === 0 ? new Int32Array() : somePlaces(rows, most);
  return (predictions) => {
    const kept = new Float64Array(places.length * outputs);
    for (let i = 0; i < places.length; i++)
      for (let k = 0; k < outputs; k++) kept[i * outputs + k] = predictions[places[i] * outputs + k];
    return kept;
  };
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
