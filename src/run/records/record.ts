import type { Failure } from '../../support/errors.js';
import type { Owner } from './owner.js';

export type RunStatus = 'running' | 'succeeded' | 'failed' | 'cancelled';

/** A run's row in the `runs` table. It stays small: the result and the candidates have rows of their own. */
export interface RunRecord {
  format: 1;
  runId: string;
  /** The spec's `name`, else its experiments' names. */
  name: string;
  status: RunStatus;
  trigger: 'cli' | 'http' | 'timer' | 'library';
  /** ISO 8601. */
  createdAt: string;
  finishedAt?: string;
  stage: string;
  /** How many tasks the stage has. */
  stageTasks: number;
  /** The process that drives the run, when Durable Functions does not. */
  owner?: Owner;
  error?: Failure;
}

export interface RunProgress {
  stage: string;
  /** Tasks of this stage. */
  done: number;
  total: number;
}
