// Writes each model and its version, then the run's result.

import type { ExperimentChecks } from '../../judge/checks/check-experiment.js';
import { scoreWarnings } from '../../judge/checks/verdicts.js';
import type { Refit } from '../../judge/holdout/refit.js';
import type { Lineage } from '../../model/model.js';
import { learnerOf } from '../../model/model.js';
import { Registry } from '../../publish/registry.js';
import { tableVersions } from '../../read/lake/versions.js';
import { FanfoldError } from '../../support/errors.js';
import { FANFOLD_VERSION } from '../../support/package.js';
import type { Warning } from '../../support/warning.js';
import { withAttachment } from '../engine/job-results.js';
import { jobsOf } from '../engine/plans.js';
import type { TaskOutput } from '../engine/steps.js';
import { modelInput } from '../experiment/model-input.js';
import type { ExperimentDetails, RunDetails } from '../records/details.js';
import type { ExperimentResult, RunResult } from '../records/result.js';
import { PUBLISH_STAGE } from '../records/run-records.js';
import { type LoggedTask, stageTimes } from '../records/task-log.js';
import { decidePromotion } from '../retrain/promotion.js';
import type { FitResult } from '../threads/compute-worker.js';
import type { RunContext } from './context.js';
import { type IngestPlan, sourcesOf } from './ingest.js';
import type { InspectPlan } from './inspect.js';
import type { RefitPlan } from './refit.js';
import { trainingPlanOf } from './training-plan.js';

interface Published {
  result: ExperimentResult;
  details: ExperimentDetails;
  warnings: Warning[];
}

export async function publish(context: RunContext): Promise<TaskOutput> {
  const { run, spec, records, plans } = context;
  const { runId } = run;
  const startedAt = Date.now();
  // The one conditional write that settles a race with cancelling.
  const { status } = await records.enterStage(runId, PUBLISH_STAGE, 0);
  if (status === 'succeeded') return {};
  if (status !== 'running') throw new FanfoldError('cancelled', 'The run was cancelled.');

  const training = await trainingPlanOf(context);
  const ingested = await plans.get<IngestPlan>(runId, 'ingest');
  const sources = sourcesOf(ingested);
  const tables = tableVersions(
    jobsOf(await plans.get<InspectPlan>(runId, 'inspect')).map(({ shard }) => shard),
  );
  const published = await Promise.all(
    training.experiments.map((_, index) => publishExperiment(context, index, { sources, tables })),
  );

  const own: LoggedTask = {
    runId,
    stage: PUBLISH_STAGE,
    label: 'publish',
    startedAt,
    endedAt: Date.now(),
    reused: false,
    jobs: 0,
    reusedJobs: 0,
  };
  const log = [...(await records.tasks.list(runId)), own];
  const stages = stageTimes(log);
  const reused = stages.reduce((sum, stage) => sum + stage.reused, 0);
  const result: RunResult = {
    runId,
    status: 'succeeded',
    rows: training.rows,
    shards: {
      read: sources.length,
      skipped: ingested.skippedShards,
      bytes: sources.reduce((sum, { bytes }) => sum + bytes, 0),
    },
    ...(tables && { tables }),
    tasks: { run: stages.reduce((sum, stage) => sum + stage.tasks, 0) - reused, reused },
    stages,
    seconds: (own.endedAt - log[0].startedAt) / 1000,
    experiments: published.map((experiment) => experiment.result),
    warnings: distinct([...training.warnings, ...published.flatMap(({ warnings }) => warnings)]),
  };
  const details: RunDetails = {
    format: 1,
    fanfoldVersion: FANFOLD_VERSION,
    spec,
    sources,
    plots: training.plots,
    experiments: published.map((experiment) => experiment.details),
    timeline: log.map(({ jobs: _jobs, reusedJobs: _reusedJobs, ...task }) => task),
  };
  await records.succeed(result, details);
  return {};
}

async function publishExperiment(
  context: RunContext,
  index: number,
  read: Pick<Lineage, 'sources' | 'tables'>,
): Promise<Published> {
  const { run, spec, plans, jobResults, store } = context;
  const training = await trainingPlanOf(context);
  const { name, task, goal, inferred, rows } = training.experiments[index];
  const { target, classes, features, metric } = goal;
  const { binding } = await plans.get<IngestPlan>(run.runId, 'ingest');
  const refits = await plans.get<RefitPlan>(run.runId, 'refit');
  const { standings, best, members, blendScores, warnings: sweepWarnings } = refits.choices[index];
  const [job, checksJob] = refits.tasks[index].jobs;
  const { value: refit, warnings: fitWarnings } = await jobResults.read<FitResult<Refit>>(job);
  const { columns, threshold, intervals, figures } = refit;
  const {
    distributions,
    baseline,
    drift,
    warnings: checkWarnings,
  } = await jobResults.read<ExperimentChecks>(checksJob);

  const { numeric, categorical } = columns;
  const input = await modelInput(
    spec,
    binding.sourceColumns,
    [...numeric, ...categorical],
    goal.optional,
    refit.levels,
  );
  // Nothing in the file comes from the clock, so a second delivery writes the very same bytes.
  const lineage: Lineage = {
    runId: run.runId,
    fanfoldVersion: FANFOLD_VERSION,
    createdAt: run.createdAt,
    spec,
    ...read,
    metric,
    crossValidated: (blendScores ?? standings[best]).mean,
    holdout: figures.holdout,
    trainRows: rows.train,
    trainedThrough: training.trainedThrough,
  };
  const registry = new Registry(store);
  const head = { name, task, target, classes, input, threshold, intervals, distributions, lineage };
  const version = await registry.publish(
    head,
    new TextDecoder().decode(await jobResults.readAttachment(withAttachment(job))),
    learnerOf({ members: members.map(({ candidate }) => candidate) }),
  );

  const alone = { rows: rows.holdout, challenger: figures.holdout[metric] ?? null, champion: null };
  const entry = {
    name,
    version: version.version,
    metric,
    inService: job.inService,
    headToHead: refit.headToHead ?? alone,
  };
  const result: ExperimentResult = {
    name,
    task,
    target,
    numeric: features.numeric,
    categorical: features.categorical,
    time: features.time,
    text: features.text,
    classes: classes?.labels,
    positiveClass: classes?.labels.length === 2 ? classes.labels[1] : undefined,
    inferred,
    metric,
    rows,
    candidates: standings,
    best: { learner: standings[best].learner, params: standings[best].params, index: best },
    blend: blendScores && members.map(({ candidate, weight }) => ({ ...candidate, weight })),
    blendScores,
    threshold: classes?.labels.length === 2 ? (threshold ?? 0.5) : undefined,
    ...figures,
    permutationImportance: refit.details.permutationImportance,
    baseline,
    drift,
    model: { name, version: version.version, uri: version.blob },
    promotion: spec.promote && (await decidePromotion(context, spec.promote, entry)),
  };
  const warnings = [
    ...checkWarnings,
    ...scoreWarnings(result),

    ...refit.warnings,
    ...sweepWarnings,
    ...fitWarnings,
  ];
  return {
    result,
    details: { name, ...refit.details },
    warnings: warnings.map((warning) => ({ ...warning, experiment: name })),
  };
}

/** Every fold raises the same warning. */
function distinct(warnings: Warning[]): Warning[] {
  return [...new Map(warnings.map((warning) => [JSON.stringify(warning), warning])).values()];
}
