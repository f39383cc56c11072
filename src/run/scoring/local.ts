// Drives recorded scorings inside this process.

import { drive } from '../engine/drive.js';
import { withRepairs } from '../engine/repair.js';
import type { PipelineEnd } from '../engine/steps.js';
import { createScoringActivities, type ScoringDependencies } from './activities.js';
import { scoringPipeline } from './pipeline.js';

/** One shard is read or written by DuckDB's threads while another is scored on this one. */
const SHARDS_AT_ONCE = 2;

/** Gives a function that resolves when a recorded scoring has ended, however it did. */
export function scoringDriver(dependencies: ScoringDependencies): (runId: string) => Promise<PipelineEnd> {
  const activities = createScoringActivities(dependencies);
  return (runId) => drive(withRepairs(scoringPipeline)(runId), activities, { concurrency: SHARDS_AT_ONCE });
}
