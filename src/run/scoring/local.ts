// Drives recorded scorings inside this process, for `fanfold serve`.

import { messageOf } from '../../support/errors.js';
import { drive } from '../engine/drive.js';
import { withRepairs } from '../engine/repair.js';
import type { Activity, PipelineEnd } from '../engine/steps.js';
import { isThisProcess } from '../records/owner.js';
import { createScoringActivities, type ScoringDependencies } from './activities.js';
import { type ScoringActivityName, scoringPipeline } from './pipeline.js';
import { ScoringRecords } from './scoring-records.js';

/** One shard is read or written by DuckDB's threads while another is scored on this one. */
const SHARDS_AT_ONCE = 2;

/** Gives a function that resolves when a recorded scoring has ended, however it did. */
export function scoringDriver(dependencies: ScoringDependencies): (runId: string) => Promise<PipelineEnd> {
  const activities = createScoringActivities(dependencies);
  return (runId) => drive(withRepairs(scoringPipeline)(runId), activities, { concurrency: SHARDS_AT_ONCE });
}

export class LocalScoring {
  private readonly records: ScoringRecords;
  private readonly activities: Record<ScoringActivityName, Activity>;
  private readonly log: (message: string) => void;
  private readonly driven = new Map<string, Promise<void>>();

  constructor(dependencies: ScoringDependencies, log: (message: string) => void) {
    this.records = new ScoringRecords(dependencies.store);
    this.activities = createScoringActivities(dependencies);
    this.log = log;
  }

  /** For start-up. A restarted container has its old name and process id, so its dead scorings look alive. */
  async recover(): Promise<void> {
    for (const { runId, status, owner } of await this.records.list()) {
      if (status === 'running' && isThisProcess(owner)) await this.records.interrupt(runId);
    }
  }

  /** Resolves once the scoring has started. */
  async launch(runId: string): Promise<void> {
    if (this.driven.has(runId)) return;
    const driving = drive(scoringPipeline(runId), this.activities, { concurrency: SHARDS_AT_ONCE })
      .then(({ failure }) =>
        this.log(`Scoring ${runId} ${failure ? `stopped: ${failure.message}` : 'succeeded.'}`),
      )
      .catch((error) => this.log(`Scoring ${runId}: ${messageOf(error)}`))
      .finally(() => this.driven.delete(runId));
    this.driven.set(runId, driving);
  }

  /** Records the unfinished scorings as interrupted, and waits for the shards that they have in hand. */
  async close(): Promise<void> {
    await Promise.allSettled([...this.driven.keys()].map((runId) => this.records.interrupt(runId)));
    await Promise.all(this.driven.values());
  }
}
