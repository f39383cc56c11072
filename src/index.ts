/**
 * Cross-validated model training, from a table to a versioned model.
 * All that is exported here is kept working in later releases; nothing else in the package is public.
 *
 * @packageDocumentation
 */
export { type FunctionsOptions, registerFunctions } from '../functions/register.js';
export type { EvaluateOptions } from './evaluate/evaluate.js';
export {
  type Forecast,
  type ForecastOptions,
  type ForecastRow,
  forecast,
  type SeriesInput,
} from './forecast/use/forecast.js';
export type { Evaluation, Lead, ModelEvaluation, Period } from './judge/metrics/evaluation.js';
export type { Interval, MetricName, Scores } from './judge/metrics/types.js';
export type { Params, Task } from './model/model.js';
export type {
  ClassLabel,
  ModelInput,
  Prediction,
  PredictOptions,
  ScoringWarning,
} from './model/rows/public-types.js';
export type { DeletedModel } from './publish/delete-model.js';
export type { RecordedEvaluation } from './publish/evaluations.js';
export type { DeletedRun } from './run/delete-run.js';
export { deleteModel, deleteRun, evaluate, listEvaluations, runPredictions } from './run/manage.js';
export type { WrittenPredictions } from './run/predictions/write.js';
export type { ForecastSummary } from './run/records/forecast.js';
export type { RunProgress } from './run/records/record.js';
export type {
  BlendMember,
  CandidateResult,
  ExperimentResult,
  FeatureDrift,
  ModelReference,
  PassesSummary,
  PromotionDecision,
  RowCounts,
  RunResult,
  StageTime,
} from './run/records/result.js';
export { type RecipeRequest, type RowsRequest, type RunOptions, run } from './run/run.js';
export {
  type LoadModelOptions,
  loadModel,
  type Model,
  type RelatedOptions,
  type ScoringInput,
} from './score/load-model.js';
export type { RelatedReport } from './score/related/report.js';
export type { RunSpec } from './spec/schema.js';
export { type OpenStoreOptions, openStoreHandle as openStore, type StoreHandle } from './store/handle.js';
export { FanfoldError, type FieldIssue, InputError } from './support/errors.js';
export type { Warning } from './support/warning.js';
