// Which rows of which shards a run would read, worked out in this process without starting one.

import { mapSettled } from '../data/parallel.js';
import { profileShard } from '../data/profile.js';
import type { SourceAccess } from '../data/types.js';
import { surveyShard } from '../dataset/extract.js';
import type { Spec } from '../spec/schema.js';
import { jobsOf } from './plans.js';
import { type IngestPlan, planIngest } from './stages/ingest.js';
import { type InspectPlan, planInspect } from './stages/inspect.js';
import { planSurvey, type SurveyPlan } from './stages/survey.js';
import type { Job, Work } from './work.js';

const PARALLEL_SHARDS = 8;

export interface PreviewOptions {
  access: SourceAccess;
  now: Date;
  /** Where results are kept and found, so that only new shards are looked at. Without it nothing is stored. */
  work?: Work;
  /** Past this many shards, the window is judged by their folders alone. */
  mostSurveyed?: number;
}

export async function previewRun(
  spec: Spec,
  { access, now, work, mostSurveyed = Infinity }: PreviewOptions,
): Promise<{ inspected: InspectPlan; surveyed: SurveyPlan; ingested: IngestPlan }> {
  const each = <J extends Job, T>(jobs: J[], produce: (job: J) => Promise<T>): Promise<T[]> =>
    mapSettled(jobs, PARALLEL_SHARDS, async (job) => {
      if (!work) return produce(job);
      await work.ensure(job, async () => ({ value: await produce(job) }));
      return work.read<T>(job);
    });
  const inspected = await planInspect(spec, access, now);
  const profiles = await each(jobsOf(inspected), ({ shard }) =>
    profileShard(shard, inspected.source, access),
  );
  const surveyed = await planSurvey(spec, inspected, profiles, now);
  const surveyJobs = jobsOf(surveyed);
  const surveys = await each(surveyJobs.length <= mostSurveyed ? surveyJobs : [], ({ plan, timeColumn }) =>
    surveyShard(plan, timeColumn, access),
  );
  return { inspected, surveyed, ingested: await planIngest(spec, surveyed, surveys, now) };
}
