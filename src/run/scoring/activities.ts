// The scoring pipeline's activities. Each may be delivered twice, or retried after a crash.
import pLimit from 'p-limit';
import type { SourceAccess } from '../../read/files/types.js';
import { ModelCache } from '../../score/cache.js';
import type { Store } from '../../store/store.js';
import { type Failure, FanfoldError, toFailure } from '../../support/errors.js';
import { JobResults } from '../engine/job-results.js';
import type { Activity, Outcome } from '../engine/steps.js';
import type { ScoringActivityName } from './pipeline.js';
import { folderOf, ScoringRecords } from './scoring-records.js';
import { bind, finish, inspect, list, type Stage, scoreShard } from './stages.js';

const PARALLEL_DELETES = 16;
const DONE: Outcome = { ok: true, value: {} };
const CANCELLED: Failure = { code: 'cancelled', message: 'The scoring was cancelled.', badInput: false };

export interface ScoringDependencies {
  store: Store;
  access: SourceAccess;
}

export function createScoringActivities({
  store,
  access,
}: ScoringDependencies): Record<ScoringActivityName, Activity> {
  const records = new ScoringRecords(store);
  const jobResults = new JobResults(store.blobs);
  const models = new ModelCache(store);

  const whileRunning = (stage: Stage): Activity =>
    withFailuresReturned(async ({ runId, index = 0 }) => {
      const scoring = await records.get(runId);
      if (scoring.status === 'succeeded') return DONE;
      if (scoring.status !== 'running') return { ok: false, failure: scoring.error ?? CANCELLED };
      const model = await models.get(`${scoring.model.name}@${scoring.model.version}`);
      return { ok: true, value: await stage({ store, access, records, jobResults, scoring, model }, index) };
    });

  async function remove(folder: string): Promise<void> {
    const names: string[] = [];
    for await (const { name } of store.blobs.list(`${folder}/`)) names.push(name);
    await pLimit(PARALLEL_DELETES).map(names, (name) => store.blobs.delete(name));
  }

  return {
    'score-list': whileRunning(list),
    'score-inspect': whileRunning(inspect),
    'score-bind': whileRunning(bind),
    'score-shard': whileRunning(scoreShard),
    'score-finish': whileRunning(finish),
    'score-close': withFailuresReturned(async ({ runId, failure }) => {
      const { status } = await (failure ? records.fail(runId, failure) : records.get(runId));
      // Some of the parts could be taken for all of them.
      if (status !== 'succeeded') await remove(folderOf(runId, 'rows'));
      await remove(folderOf(runId, 'work'));
      return DONE;
    }),
  };
}

/** Hosts retry whatever is thrown, so a failure that retrying cannot mend is returned. */
function withFailuresReturned(activity: Activity): Activity {
  return (input) =>
    activity(input).catch((error): Outcome => {
      if (error instanceof FanfoldError) return { ok: false, failure: toFailure(error) };
      throw error;
    });
}
