// A run as users see it, the same over HTTP and on the command line.
import { InputError } from '../../support/errors.js';
import type { RunProgress, RunRecord } from './record.js';
import type { RunResult } from './result.js';
import type { RunRecords } from './run-records.js';

export type ListedRun = Omit<RunRecord, 'owner'> & { progress?: RunProgress };

/** The result's fields are there once the run has succeeded. A failed run has only the warnings. */
export type RunView = ListedRun & Partial<Omit<RunResult, 'status'>>;

export async function listedRun(records: RunRecords, record: RunRecord): Promise<ListedRun> {
  const { owner: _, ...run } = record;
  return run.status === 'running' ? { ...run, progress: await records.progress(record) } : run;
}

export async function runStatus(records: RunRecords, runId: string): Promise<RunView> {
  const run = await listedRun(records, await records.get(runId));
  if (run.status === 'failed') return { ...run, warnings: await records.warnings.list(runId) };
  return run.status === 'succeeded' ? { ...run, ...(await records.result(runId)) } : run;
}

/** Cancelling twice is no error. Cancelling too late is. */
export async function cancelRun(records: RunRecords, runId: string): Promise<ListedRun> {
  const run = await records.cancel(runId);
  if (run.status === 'cancelled') return listedRun(records, run);
  const state = run.status === 'running' ? 'is publishing its models' : `has already ${run.status}`;
  throw new InputError('conflict', `Run ${runId} ${state}, so it cannot be cancelled.`);
}
