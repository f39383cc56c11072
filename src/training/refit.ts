import type { Encoder } from '../features/encoders.js';
import { gather, type Selection } from '../features/frame.js';
import type { FitContext } from '../learners/learner.js';
import { allScores, bootstrapInterval, confusionMatrix } from '../metrics/index.js';
import type { ExperimentDetails } from '../runs/details.js';
import type { ExperimentResult } from '../runs/result.js';
import type { Candidate } from '../spec/candidates.js';
import { type Champion, type Contest, holdContest } from './contest.js';
import { permutationImportance, predictionDetails } from './diagnostics.js';
import { type Problem, predictRows, type TrainedModel, trainModel } from './problem.js';
import { type Weights, weightsByName } from './weights.js';

export interface RefitRequest {
  candidate: Candidate;
  classLabels?: string[];
  withImportance: boolean;
  /** The model in service, to be scored beside the new one. */
  champion?: Champion;
}

type HoldoutFigures = Pick<ExperimentResult, 'holdout' | 'confusion' | 'interval'>;

export interface Refit {
  encoders: Encoder[];
  figures: HoldoutFigures & Weights;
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
  const { figures, details } = evaluate(problem, holdout, model, request.withImportance, context.threads());
  const { champion, classLabels } = request;
  return {
    encoders: model.encoders,
    contest: champion && holdContest(problem, model, champion, classLabels),
    figures: { ...figures, ...weightsByName(model, classLabels) },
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
