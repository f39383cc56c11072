// Plans the reading of the shards, once the run has been held against an activity's memory and time.

import type { DayCounts } from '../../table/chunks/window.js';
import { jobFor, withAttachment } from '../engine/job-results.js';
import { jobsOf } from '../engine/plans.js';
import { gbSecondsInPasses } from '../estimate/estimate.js';
import { checkLimits, isWithin } from '../estimate/limits.js';
import { largestLoad, probeLoad } from '../estimate/load.js';
import type { SurveyPlan } from './bind-and-survey.js';
import type { Planner } from './context.js';
import { type IngestPlan, planIngest } from './ingest.js';

export const size: Planner = async (context) => {
  const { spec, run, plans, jobResults, access, memoryBytes, taskSeconds, gbSeconds, compute } = context;
  const surveyed = await plans.get<SurveyPlan>(run.runId, 'survey');
  const surveys = await jobResults.readAll<DayCounts>(jobsOf(surveyed));
  const whole = await planIngest(spec, surveyed, surveys, new Date(run.createdAt));
  const jobs = jobsOf(whole);
  const allowance = { threads: compute.threads, memoryBytes, taskSeconds, gbSeconds };
  const largest = largestLoad(spec, whole.binding, jobs);
  const load = isWithin(allowance, largest) ? largest : await probeLoad(largest, jobs, access);
  const fit = checkLimits(allowance, load, (share) => gbSecondsInPasses(jobs, load, share, memoryBytes));
  const { share } = fit;
  if (share === undefined) return { stage: 'ingest', plan: { ...whole, fit } satisfies IngestPlan };
  // Such a job's own result is a sample, so it has another name.
  const tasks = whole.tasks.map((task) => ({
    ...task,
    jobs: task.jobs.map((job) => ({
      ...job,
      ...withAttachment(jobFor('sample', [job.output, share, fit.moreRowBytes])),
    })),
  }));
  return {
    stage: 'ingest',
    inPasses: true,
    plan: { ...whole, tasks, fit, lanes: fit.lanes?.light } satisfies IngestPlan,
  };
};
