import type { Failure } from '../../support/errors.js';
import type { Owner } from './owner.js';

export type RunStatus = 'running' | 'succeeded' | 'failed' | 'cancelled';

/** What the row of a training run and that of a scoring both hold. */
export interface Entry {
  format: 1;
  runId: string;
  status: RunStatus;
  /** ISO 8601. */
  createdAt: string;
  finishedAt?: string;
  /** The process that drives the run, when Durable Functions does not. */
  owner?: Owner;
  error?: Failure;
  /** How often its orchestration has been started again. */
  relaunches?: number;
}

/** A run's row in the `runs` table. It stays small: the result and the candidates have rows of their own. */
export interface RunRecord extends Entry {
  /** The spec's `name`, else its experiments' names. */
  name: string;
  trigger: 'cli' | 'http' | 'timer' | 'library';
  stage: string;
  /** How many tasks the stage has. */
  stageTasks: number;
}

export interface RunProgress {
  stage: string;
  /** Tasks of this stage. */
  done: number;
  total: number;
}
