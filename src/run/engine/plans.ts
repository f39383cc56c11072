// A stage's plan is data in the store, so that messages need only name a run, a stage and an index.
import { LRUCache } from 'lru-cache';
import { createJson, readJson } from '../../store/json.js';
import type { Blobs } from '../../store/store.js';
import { FanfoldError } from '../../support/errors.js';
import type { Job } from './job-results.js';

const CACHED_PLANS = 32;

/** What one activity does. */
export interface StageTask<J extends Job> {
  label: string;
  jobs: J[];
}

export interface Plan<J extends Job = Job> {
  tasks: StageTask<J>[];
}

export function jobsOf<J extends Job>(plan: Plan<J>): J[] {
  return plan.tasks.flatMap(({ jobs }) => jobs);
}

export class Plans {
  private readonly blobs: Blobs;
  private readonly cache = new LRUCache<string, Plan>({ max: CACHED_PLANS });

  constructor(blobs: Blobs) {
    this.blobs = blobs;
  }

  /** Returns the plan that stands: when a planner is delivered twice, the first plan to be stored wins. */
  async save(runId: string, stage: string, plan: Plan): Promise<Plan> {
    await createJson(this.blobs, blobName(runId, stage), plan);
    // Read back even our own, so that every host sees a plan as JSON left it.
    return this.get(runId, stage);
  }

  async get<P extends Plan>(runId: string, stage: string): Promise<P> {
    const name = blobName(runId, stage);
    const plan = (this.cache.get(name) as P | undefined) ?? (await readJson<P>(this.blobs, name));
    if (plan) {
      this.cache.set(name, plan);
      return plan;
    }
    throw new FanfoldError(
      'lost-work',
      `The plan of the run's ${stage} stage is gone from the store. Start the run again.`,
    );
  }
}

const blobName = (runId: string, stage: string): string => `runs/${runId}/plan/${stage}.json`;
