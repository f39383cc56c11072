// The scoring pipeline's activities. Each may be delivered twice, or retried after a crash.

import { Registry } from '../../publish/registry.js';
import { ModelCache } from '../../score/cache.js';
import type { SourceAccess } from '../../source/files/types.js';
import type { Store } from '../../store/store.js';
import { activityOf, whileRunning } from '../engine/activity.js';
import { JobResults } from '../engine/job-results.js';
import { workStore } from '../engine/staged-parts.js';
import type { Activity } from '../engine/steps.js';
import type { ScoringActivityName } from './pipeline.js';
import { ScoringRecords } from './scoring-records.js';
import type { Stage } from './stages.js';
import { bind, finish, inspect, join, list, relate, scoreShard } from './stages.js';

export interface ScoringDependencies {
  store: Store;
  access: SourceAccess;
  /** How long one activity may take. Default: no limit. */
  taskSeconds?: number;
}

export function createScoringActivities({
  store,
  access,
  taskSeconds,
}: ScoringDependencies): Record<ScoringActivityName, Activity> {
  const records = new ScoringRecords(store);
  const models = new ModelCache(store);

  const activity = (stage: Stage, isLast = false): Activity =>
    whileRunning(
      records,
      async (scoring, { index = 0, stage: name }, signal) => {
        const jobResults = new JobResults(store.blobs, (uri) =>
          records.warnings.noteRepair(scoring.runId, uri),
        );
        const own = { ...access, signal, work: workStore(jobResults) };
        const { name: modelName, version } = scoring.model;
        if (scoring.evaluation && (await new Registry(store).get(modelName, version)).forecast) {
          const { evaluateWhole } = await import('./evaluation.js');
          if (isLast) await records.succeed(scoring.runId, await evaluateWhole({ store, scoring }, own));
          return {};
        }
        const model = await models.get(`${modelName}@${version}`);
        return stage({ store, access: own, records, jobResults, scoring, model }, index, name);
      },
      taskSeconds,
    );

  return {
    'score-list': activity(list),
    'score-inspect': activity(inspect),
    'score-relate': activity(relate),
    'score-join': activity(join),
    'score-bind': activity(bind),
    'score-shard': activity(scoreShard),
    'score-finish': activity(finish, true),
    'score-close': activityOf(async ({ runId, failure }) => {
      await records.tidy(await (failure ? records.fail(runId, failure) : records.get(runId)));
      return {};
    }),
  };
}
