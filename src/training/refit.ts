// Trains the chosen candidate on all the training rows, and scores it on the holdout.

import { type Distribution, describeDistributions } from '../features/distribution.js';
import { columnsOfFeatures, type Encoder } from '../features/encoders.js';
import { gather, type Selection } from '../features/frame.js';
import type { FitContext } from '../learners/learner.js';
import { allScores, bootstrapInterval, confusionMatrix } from '../metrics/index.js';
import type { ExperimentDetails } from '../runs/details.js';
import type { ExperimentResult } from '../runs/result.js';
import type { Candidate } from '../spec/candidates.js';
import { foldRows } from '../tuning/folds.js';
import { meanOf } from '../tuning/selection.js';
import { baselineScore } from './baseline.js';
import { type Champion, type Contest, holdContest, rowsNewTo } from './contest.js';
import { permutationImportance, predictionDetails } from './diagnostics.js';
import { measureDrift } from './drift.js';
import { type Problem, predictRows, type TrainedModel, trainModel } from './problem.js';
import { type Weights, weightsByName } from './weights.js';

export interface RefitRequest {
  candidate: Candidate;
  classLabels?: string[];
  /** The folds that the candidates were scored on. */
  folds: number[];
  withChecks: boolean;
  /** The model in service, to be scored beside the new one. */
  champion?: Champion;
}

type HoldoutFigures = Pick<ExperimentResult, 'holdout' | 'confusion' | 'interval'>;

export interface Refit {
  encoders: Encoder[];
  distributions: Distribution[];
  figures: HoldoutFigures & Weights & Pick<ExperimentResult, 'baseline' | 'drift'>;
  contest?: Contest;
  details: Omit<ExperimentDetails, 'name'>;
}

/** The fitted model leaves the thread as JSON text, which crosses far faster than its many small arrays. */
export function refit(
  problem: Problem,
  request: RefitRequest,
  context: FitContext,
): Refit & { fittedJson: string } {
  const { train, holdout } = problem;
  const model = trainModel(problem, train, request.candidate, context);
  const { figures, details } = evaluate(problem, holdout, model, request.withChecks, context.threads());
  const foldBaselines = request.folds.map((fold) => {
    const rows = foldRows(problem.folds, train, fold);
    return baselineScore(problem, rows.train, rows.validation);
  });
  const distributions = describeDistributions(problem.frame, train, columnsOfFeatures(problem.features));
  const { champion } = request;
  const recent = champion ? rowsNewTo(champion, problem, holdout) : holdout;
  // Against the model in service where there is one, as that is the model that the drift is ageing.
  const measuresDrift = recent.length > 0 && (champion || request.withChecks);
  return {
    encoders: model.encoders,
    distributions,
    contest: champion && holdContest(problem, recent, model, champion, request.classLabels),
    figures: {
      ...figures,
      baseline: { mean: meanOf(foldBaselines), holdout: baselineScore(problem, train, holdout) },
      drift: measuresDrift
        ? measureDrift(problem.frame, recent, champion?.distributions ?? distributions)
        : undefined,
      ...weightsByName(model, request.classLabels),
    },
    details,
    fittedJson: JSON.stringify(model.fitted),
  };
}

function evaluate(
  problem: Problem,
  holdout: Selection,
  model: TrainedModel,
  withImportance: boolean,
  threads: number,
): { figures: HoldoutFigures; details: Refit['details'] } {
  if (holdout.length === 0) return { figures: { holdout: {} }, details: {} };
  const scored = predictRows(problem, holdout, model, threads);
  const units = gather(new Int32Array(problem.units.buffer), holdout);
  return {
    figures: {
      holdout: allScores(scored),
      confusion: problem.classes > 0 ? confusionMatrix(scored) : undefined,
      interval: bootstrapInterval(problem.metric, scored, { seed: problem.seed, units }),
    },
    details: {
      ...predictionDetails(scored),
      permutationImportance: withImportance ? permutationImportance(problem, holdout, model) : undefined,
    },
  };
}
