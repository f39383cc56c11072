import { countLevels } from '../../columns/levels.js';
import { storableLevels } from '../../columns/personal.js';
import { gather, selectRows } from '../../columns/selection.js';
import { columnsOfFeatures, withoutColumns } from '../../encode/fit-encoders.js';
import type { FitContext } from '../../learn/learner.js';
import { thresholdOf } from '../../learn/predict.js';
import { columnsOfEncoders } from '../../model/encoders/index.js';
import type { ColumnsByRole, Selection } from '../../model/frame.js';
import { categoriesOf } from '../../model/frame.js';
import { encodersOf, type Predictor } from '../../model/model.js';
import type { ExperimentDetails } from '../../run/records/details.js';
import type { ExperimentResult } from '../../run/records/result.js';
import type { Candidate } from '../../spec/candidates.js';
import type { ThresholdSpec } from '../../spec/schema.js';
import type { Warning } from '../../support/warning.js';
import { decide } from '../decide/decide.js';
import { allScores, bootstrapInterval, confusionMatrix } from '../metrics/index.js';
import { alone, type ExperimentData, predictRows, trainModel } from '../sweep/experiment-data.js';
import type { ByFold, Kept } from '../sweep/out-of-fold.js';
import { outOfFold } from '../sweep/out-of-fold.js';
import { type Coefficients, coefficientsByName } from './coefficients.js';
import { describeHoldout } from './diagnostics.js';
import { type KeptPart, keepPredictions } from './kept-predictions.js';

const LISTED_LEVELS = 1_000;

export interface RefitRequest {
  /** The model's one candidate. A blend's members come trained, each as `fitMember` left it. */
  candidate: Candidate;
  members?: { weight: number; json: string }[];
  /** The model's out-of-fold predictions, which thresholds and intervals are taken from. */
  heldOut?: Kept & { predictions: ByFold };
  threshold?: ThresholdSpec;
  classLabels?: string[];
  withImportance: boolean;
}

type HoldoutFigures = Pick<ExperimentResult, 'holdout' | 'confusion' | 'interval'>;

export interface Refit extends Omit<Predictor, 'members'> {
  columns: ColumnsByRole;
  /** The levels of each small category that may be stored, held-out rows included, so that scoring calls none of them new. */
  levels: Record<string, string[]>;
  warnings: Warning[];
  figures: HoldoutFigures & Coefficients;
  details: Omit<ExperimentDetails, 'name'>;
  kept: KeptPart[];
}

/** One member of a blend, trained on every training row. */
export function fitMember(data: ExperimentData, candidate: Candidate, context: FitContext): string {
  return JSON.stringify(alone(candidate, trainModel(data, data.train, candidate, context)).members[0]);
}

/** The fitted model leaves the thread as JSON text, which crosses far faster than its many small arrays. */
export function refit(
  data: ExperimentData,
  request: RefitRequest,
  context: FitContext,
): Refit & { membersJson: string } {
  const { train, holdout } = data;
  const { candidate, members, heldOut } = request;
  const trained: Predictor = members
    ? { members: members.map(({ weight, json }) => ({ ...JSON.parse(json), weight })) }
    : alone(candidate, trainModel(data, train, candidate, context));
  const aim = {
    threshold: request.threshold,
    learnerThreshold: trained.members.length === 1 ? thresholdOf(trained.members[0].fitted) : undefined,
  };
  const acrossFolds = heldOut && outOfFold(data, heldOut, heldOut.predictions);
  // Callers send only what the members read, so the intervals may read no more.
  const read = Object.values(columnsOfEncoders(encodersOf(trained))).flat();
  const unread = Object.values(columnsOfFeatures(data.features))
    .flat()
    .filter((column) => !read.includes(column));
  const decision = decide(
    { ...data, features: withoutColumns(data.features, unread) },
    acrossFolds,
    aim,
    context,
  );
  const { threshold, intervals } = decision;
  const model = { members: trained.members, threshold, intervals };
  const { figures, details, predictions } = evaluate(
    data,
    holdout,
    model,
    request.withImportance,
    context.threads(),
  );
  const { classLabels } = request;
  const everyRow = selectRows(0, data.frame.rows);
  return {
    columns: columnsOfEncoders(encodersOf(model)),
    levels: Object.fromEntries(
      data.features.categorical
        .filter((column) => categoriesOf(data.frame, column).dictionary.length <= LISTED_LEVELS)
        .map((column) => [column, storableLevels(countLevels(categoriesOf(data.frame, column), everyRow))]),
    ),
    threshold,
    intervals,
    warnings: decision.warnings,
    figures: { ...figures, ...coefficientsByName(model, classLabels) },
    details: { ...details, ...decision.details },
    kept: keepPredictions(data, acrossFolds, predictions),
    membersJson: JSON.stringify(model.members),
  };
}

function evaluate(
  data: ExperimentData,
  holdout: Selection,
  model: Predictor,
  withImportance: boolean,
  threads: number,
): { figures: HoldoutFigures; details: Refit['details']; predictions?: Float64Array } {
  if (holdout.length === 0) return { figures: { holdout: {} }, details: {} };
  const scored = predictRows(data, holdout, model, threads);
  const units = gather(new Int32Array(data.units.buffer), holdout);
  return {
    figures: {
      holdout: allScores(scored, data.metric),
      confusion: data.classes > 0 ? confusionMatrix(scored) : undefined,
      interval: bootstrapInterval(data.metric, scored, { seed: data.seed, units }),
    },
    predictions: scored.predictions,
    details: describeHoldout(data, model, scored, { withImportance }),
  };
}
