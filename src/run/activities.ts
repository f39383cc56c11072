// The pipeline's activities. Each is idempotent: it may be delivered twice, or retried after a crash.

import { LRUCache } from 'lru-cache';
import type { Spec } from '../spec/schema.js';
import type { Failure } from '../support/errors.js';
import { mapSettled } from '../support/parallel.js';
import { whileRunning } from './engine/activity.js';
import { type Job, JobResults } from './engine/job-results.js';
import { type Plan, Plans } from './engine/plans.js';
import type { Activity, TaskInput, TaskOutput } from './engine/steps.js';
import { defaultMemoryBytes } from './estimate/memory.js';
import { PUBLISH_STAGE, RunRecords } from './records/run-records.js';
import { assemble } from './stages/assemble.js';
import { bind, survey } from './stages/bind-and-survey.js';
import type { Dependencies, JobRunner, Planner, RunContext } from './stages/context.js';
import { DatasetCache } from './stages/dataset-cache.js';
import { ingest, size } from './stages/ingest.js';
import { inspect, list } from './stages/inspect.js';
import { publish } from './stages/publish.js';
import { refit, select } from './stages/refit.js';
import { aggregate, train } from './stages/train.js';

type Handler = (context: RunContext, input: TaskInput) => Promise<TaskOutput>;

const HANDLERS = {
  list: planning('list', list),
  inspect: working(inspect),
  bind: planning('bind', bind),
  survey: working(survey),
  size: planning('bind', size),
  ingest: working(ingest),
  assemble: planning('assemble', assemble),
  train: working(train),
  aggregate: planning('aggregate', aggregate),
  select: planning('aggregate', select),
  refit: working(refit),
  [PUBLISH_STAGE]: publish,
  fail: async ({ records }, { runId, failure }) => {
    await records.fail(runId, failure as Failure);
    return {};
  },
} satisfies Record<string, Handler>;

export type ActivityName = keyof typeof HANDLERS;

export const ACTIVITY_NAMES = Object.keys(HANDLERS) as ActivityName[];

export function createActivities(dependencies: Dependencies): Record<ActivityName, Activity> {
  const { store, memoryBytes = defaultMemoryBytes() } = dependencies;
  const records = new RunRecords(store);
  const jobResults = new JobResults(store.blobs);
  const shared = {
    ...dependencies,
    memoryBytes,
    records,
    jobResults,
    plans: new Plans(store.blobs),
    datasets: new DatasetCache(jobResults),
  };
  const specs = new LRUCache<string, Spec>({ max: 16, fetchMethod: (runId) => records.spec(runId) });

  const activity = (handler: Handler): Activity =>
    whileRunning(records, async (run, input) =>
      handler({ ...shared, run, spec: await specs.forceFetch(run.runId) }, input),
    );
  return Object.fromEntries(ACTIVITY_NAMES.map((name) => [name, activity(HANDLERS[name])])) as Record<
    ActivityName,
    Activity
  >;
}

/** `loggedAs` is the stage that the planner's own time is reported under. */
function planning(loggedAs: string, planner: Planner): Handler {
  return async (context, { runId, stage: after }) => {
    const startedAt = Date.now();
    const planned = await planner(context, after);
    if (!planned) return {};
    const { stage } = planned;
    const count = (await context.plans.save(runId, stage, planned.plan)).tasks.length;
    const task = {
      runId,
      stage: loggedAs,
      label: `plan ${stage}`,
      startedAt,
      endedAt: Date.now(),
      reused: false,
      jobs: 0,
      reusedJobs: 0,
    };
    await Promise.all([
      count > 0 && context.records.enterStage(runId, stage, count),
      context.records.tasks.recordPlanning(task, stage),
    ]);
    return { next: { stage, count } };
  };
}

function working<J extends Job>(runJob: JobRunner<J>): Handler {
  return async (context, { runId, stage = '', index = 0 }) => {
    const startedAt = Date.now();
    const { label, jobs } = (await context.plans.get<Plan<J>>(runId, stage)).tasks[index];
    // All at once: small parquet scans that wait together share one query.
    const found = await mapSettled(jobs, jobs.length, (job) =>
      context.jobResults.ensure(job, () => runJob(context, job)),
    );
    const reusedJobs = found.filter(Boolean).length;
    const reused = reusedJobs === jobs.length;
    await context.records.tasks.record(
      { runId, stage, label, startedAt, endedAt: Date.now(), reused, jobs: jobs.length, reusedJobs },
      index,
    );
    return {};
  };
}
