// Writes each model and its version, then the run's result.

import { bareNameWarnings } from '../../publish/resolve.js';
import { tableVersions } from '../../source/lake/versions.js';
import { FanfoldError } from '../../support/errors.js';
import { FANFOLD_VERSION } from '../../support/package.js';
import { distinctWarnings } from '../../support/warning.js';
import { jobsOf } from '../engine/plans.js';
import type { TaskOutput } from '../engine/steps.js';
import { publishForecast } from '../forecast/publish.js';
import type { RunDetails } from '../records/details.js';
import type { RowCounts, RunResult } from '../records/result.js';
import { PUBLISH_STAGE } from '../records/run-records.js';
import { endedTask, stageTimes } from '../records/task-log.js';
import { decidePromotion } from '../retrain/promotion.js';
import { declineWarnings } from '../retrain/since-last.js';
import type { RunContext } from './context.js';
import { type IngestPlan, sourcesOf } from './ingest.js';
import type { InspectPlan } from './inspection.js';
import type { Published } from './publish-experiment.js';
import { publishExperiment } from './publish-experiment.js';
import { trainingPlanOf } from './training-plan.js';

export async function publish(context: RunContext): Promise<TaskOutput> {
  const { run, spec, records, plans } = context;
  const { runId } = run;
  const startedAt = Date.now();
  // The one conditional write that settles a race with cancelling.
  const { status } = await records.enterStage(runId, PUBLISH_STAGE, 0);
  if (status === 'succeeded') return {};
  if (status !== 'running') throw new FanfoldError('cancelled', 'The run was cancelled.');

  const ingested = await plans.get<IngestPlan>(runId, 'ingest');
  const training = ingested.binding.forecasts ? undefined : await trainingPlanOf(context);
  const sources = sourcesOf(ingested);
  const shards = jobsOf(await plans.get<InspectPlan>(runId, 'inspect')).map(({ shard }) => shard);
  const versions = [...(tableVersions(shards) ?? []), ...(ingested.lineage?.tables ?? [])];
  const tables = versions.length > 0 ? versions : undefined;
  // Nothing in a model's file comes from the clock, so a second delivery writes the very same bytes.
  const origin = { runId, fanfoldVersion: FANFOLD_VERSION, createdAt: run.createdAt, spec, sources, tables };
  const publishOne = training ? publishExperiment : publishForecast;
  const published = await Promise.all(
    spec.experiments.map(async (_, index) => putInService(context, await publishOne(context, index, origin))),
  );
  const unserved = await Promise.all(
    published.map(({ result: { model } }) => bareNameWarnings(model.name, model.version, context.store)),
  );

  const own = endedTask({ runId, stage: PUBLISH_STAGE, label: 'publish', startedAt });
  const log = [...(await records.tasks.list(runId)), own];
  const stages = stageTimes(log);
  const reused = stages.reduce((sum, stage) => sum + stage.reused, 0);
  const result: RunResult = {
    runId,
    status: 'succeeded',
    rows: { ...training?.rows, ...published[0].rows } as RowCounts,
    split: published[0].result.split,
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
    warnings: distinctWarnings([
      ...(training ?? ingested).warnings,
      ...published.flatMap(({ warnings }) => warnings),
      ...unserved.flat(),
    ]),
  };
  const details: RunDetails = {
    format: 1,
    fanfoldVersion: FANFOLD_VERSION,
    spec,
    sources,
    plots: training?.plots ?? [],
    experiments: published.map((experiment) => experiment.details),
    timeline: log.map(({ jobs: _jobs, reusedJobs: _reusedJobs, ...task }) => task),
  };
  await records.succeed(result, details);
  return {};
}

/** Decides on a version's promotion, and gives it with all that is to be said of it. */
async function putInService(context: RunContext, published: Published): Promise<Published> {
  const { promote } = context.spec;
  const { result } = published;
  const warnings = [...declineWarnings(result.inService), ...published.warnings];
  return {
    ...published,
    result: { ...result, promotion: promote && (await decidePromotion(context, promote, published)) },
    warnings: warnings.map((warning) => ({ ...warning, experiment: result.name })),
  };
}
