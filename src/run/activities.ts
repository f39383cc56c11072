// The pipeline's activities. Each is idempotent: it may be delivered twice, or retried after a crash.

import { LRUCache } from 'lru-cache';
import pLimit, { type LimitFunction } from 'p-limit';
import { parseSpec } from '../spec/parse.js';
import type { Spec } from '../spec/schema.js';
import type { Failure } from '../support/errors.js';
import { mapSettled } from '../support/parallel.js';
import { activityOf, whileRunning } from './engine/activity.js';
import { type Job, JobResults } from './engine/job-results.js';
import { type Plan, Plans } from './engine/plans.js';
import { workStore } from './engine/staged-parts.js';
import type { Activity, TaskInput, TaskOutput } from './engine/steps.js';
import { defaultMemoryBytes } from './estimate/memory.js';
import { planForecast, runForecastJob } from './forecast/stages.js';
import { runPass } from './passes/finish.js';
import { planPasses } from './passes/rounds.js';
import type { RunRecord } from './records/record.js';
import { PUBLISH_STAGE, RunRecords } from './records/run-records.js';
import { endedTask } from './records/task-log.js';
import { assemble } from './stages/assemble.js';
import { bind, survey } from './stages/bind-and-survey.js';
import type { Dependencies, JobRunner, Planner, RunContext } from './stages/context.js';
import { DatasetCache } from './stages/dataset-cache.js';
import { warningsSoFar } from './stages/failure-warnings.js';
import { ingest } from './stages/ingest.js';
import { inspect, list } from './stages/inspect.js';
import { publish } from './stages/publish.js';
import { refit, select } from './stages/refit.js';
import { join, relate } from './stages/related.js';
import { size } from './stages/size.js';
import { aggregate, train } from './stages/train.js';

type Handler = (context: RunContext, input: TaskInput) => Promise<TaskOutput>;

const HANDLERS = {
  list: planning('list', list),
  inspect: working(inspect),
  relate: planning('bind', relate),
  join: working(join),
  bind: planning('bind', bind),
  survey: working(survey),
  size: planning('bind', size),
  ingest: working(ingest),
  assemble: planning('assemble', assemble),
  train: working(train),
  aggregate: planning('aggregate', aggregate),
  select: planning('aggregate', select),
  refit: working(refit),
  round: planning('aggregate', planPasses),
  pass: working(runPass),
  forecast: planning('aggregate', planForecast),
  series: working(runForecastJob),
  [PUBLISH_STAGE]: publish,
} satisfies Record<string, Handler>;

export type ActivityName = keyof typeof HANDLERS | 'fail';

export const ACTIVITY_NAMES = [...Object.keys(HANDLERS), 'fail'] as ActivityName[];

export function createActivities(dependencies: Dependencies): Record<ActivityName, Activity> {
  const { store, access, compute, taskSeconds = Infinity, gbSeconds = Infinity } = dependencies;
  const { memoryBytes = defaultMemoryBytes() } = dependencies;
  const records = new RunRecords(store);
  const onDamage = (runId: string) => (uri: string) => records.warnings.noteRepair(runId, uri);
  const plans = new Plans(store.blobs, onDamage);
  const datasets = new DatasetCache(new JobResults(store.blobs), compute);
  const specs = new LRUCache<string, Spec, RunRecord>({
    max: 16,
    async fetchMethod(runId, _, { context: run }) {
      const spec = await records.spec(runId);
      // It may have been stored before an upgrade, and lack the defaults of newer fields.
      return run.relaunches ? parseSpec(spec) : spec;
    },
  });

  const jobResultsOf = ({ runId }: RunRecord): JobResults => new JobResults(store.blobs, onDamage(runId));
  const contextOf = async (run: RunRecord, signal?: AbortSignal): Promise<RunContext> => ({
    store,
    memoryBytes,
    taskSeconds,
    gbSeconds,
    records,
    plans,
    run,
    spec: await specs.forceFetch(run.runId, { context: run }),
    access: { ...access, signal, work: workStore(jobResultsOf(run)) },
    compute: {
      threads: compute.threads,
      run: (name, data, request) => compute.run(name, data, request, signal),
    },
    datasets: {
      get: (key, binding, chunks, summaries) => datasets.get(key, binding, chunks, summaries, signal),
      makeRoom: () => datasets.makeRoom(),
    },
    jobResults: jobResultsOf(run),
  });

  const fail = activityOf(async ({ runId, failure }) => {
    const run = await records.get(runId);
    if (run.status !== 'running') return {};
    // Whatever failed the run may keep its warnings from being found, and the failure matters more.
    await contextOf(run)
      .then(async (context) => records.warnings.add(runId, await warningsSoFar(context)))
      .catch(() => {});
    await records.fail(runId, failure as Failure);
    return {};
  });

  const activities = Object.entries(HANDLERS).map(([name, handler]: [string, Handler]) => [
    name,
    whileRunning(
      records,
      async (run, input, signal) => handler(await contextOf(run, signal), input),
      taskSeconds,
    ),
  ]);
  return { ...Object.fromEntries(activities), fail };
}

/** `loggedAs` is the stage that the planner's own time is reported under. */
function planning(loggedAs: string, planner: Planner): Handler {
  return async (context, { runId, stage: after }) => {
    const startedAt = Date.now();
    const planned = await planner(context, after);
    if (!planned) return {};
    const { stage, plan, ...news } = planned;
    const count = (await context.plans.save(runId, stage, plan)).tasks.length;
    const task = endedTask({ runId, stage: loggedAs, label: `plan ${stage}`, startedAt });
    await Promise.all([
      count > 0 && context.records.enterStage(runId, stage, count),
      context.records.tasks.recordPlanning(task, stage),
    ]);
    return { next: { stage, count }, ...news };
  };
}

const lanesOf = new WeakMap<Plan, LimitFunction>();

function inLane<T>(plan: Plan, work: () => Promise<T>): Promise<T> {
  if (plan.lanes === undefined) return work();
  const limit = lanesOf.get(plan) ?? pLimit(plan.lanes);
  lanesOf.set(plan, limit);
  return limit(work);
}

function working<J extends Job>(runJob: JobRunner<J>): Handler {
  return async (context, { runId, stage = '', index = 0 }) => {
    const startedAt = Date.now();
    const plan = await context.plans.get<Plan<J>>(runId, stage);
    const { label, jobs } = plan.tasks[index];
    const found = await mapSettled(jobs, jobs.length, (job) =>
      context.jobResults.ensure(job, () => inLane(plan, () => runJob(context, job))),
    );
    await context.records.tasks.record(endedTask({ runId, stage, label, startedAt }, found), index);
    return {};
  };
}
