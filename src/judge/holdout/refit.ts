import { gather } from '../../columns/selection.js';
import type { FitContext } from '../../learn/learner.js';
import { columnsOfEncoders } from '../../model/encoders/index.js';
import type { ColumnsByRole, Selection } from '../../model/frame.js';
import { encodersOf, type Predictor } from '../../model/model.js';
import type { ExperimentDetails } from '../../run/records/details.js';
import type { ExperimentResult } from '../../run/records/result.js';
import type { Candidate } from '../../spec/candidates.js';
import { allScores, bootstrapInterval, confusionMatrix } from '../metrics/index.js';
import { alone, type ExperimentData, predictRows, trainModel } from '../sweep/experiment-data.js';
import { type Coefficients, coefficientsByName } from './coefficients.js';
import { permutationImportance, predictionDetails } from './diagnostics.js';
import { type Champion, type HeadToHead, scoreHeadToHead } from './head-to-head.js';

export interface RefitRequest {
  candidate: Candidate;
  classLabels?: string[];
  withImportance: boolean;
  /** The model in service, to be scored beside the new one. */
  champion?: Champion;
}

type HoldoutFigures = Pick<ExperimentResult, 'holdout' | 'confusion' | 'interval'>;

export interface Refit {
  columns: ColumnsByRole;
  threshold?: number;
  figures: HoldoutFigures & Coefficients;
  headToHead?: HeadToHead;
  details: Omit<ExperimentDetails, 'name'>;
}

/** The fitted model leaves the thread as JSON text, which crosses far faster than its many small arrays. */
export function refit(
  data: ExperimentData,
  request: RefitRequest,
  context: FitContext,
): Refit & { membersJson: string } {
  const { train, holdout } = data;
  const model = alone(request.candidate, trainModel(data, train, request.candidate, context));
  const { figures, details } = evaluate(data, holdout, model, request.withImportance, context.threads());
  const { champion, classLabels } = request;
  return {
    columns: columnsOfEncoders(encodersOf(model)),
    threshold: model.threshold,
    headToHead: champion && scoreHeadToHead(data, model, champion, classLabels),
    figures: { ...figures, ...coefficientsByName(model.members[0], classLabels) },
    details,
    membersJson: JSON.stringify(model.members),
  };
}

function evaluate(
  data: ExperimentData,
  holdout: Selection,
  model: Predictor,
  withImportance: boolean,
  threads: number,
): { figures: HoldoutFigures; details: Refit['details'] } {
  if (holdout.length === 0) return { figures: { holdout: {} }, details: {} };
  const scored = predictRows(data, holdout, model, threads);
  const units = gather(new Int32Array(data.units.buffer), holdout);
  return {
    figures: {
      holdout: allScores(scored),
      confusion: data.classes > 0 ? confusionMatrix(scored) : undefined,
      interval: bootstrapInterval(data.metric, scored, { seed: data.seed, units }),
    },
    details: {
      ...predictionDetails(scored),
      permutationImportance: withImportance ? permutationImportance(data, holdout, model) : undefined,
    },
  };
}
