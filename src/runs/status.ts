// A run as users see it, the same over HTTP and on the command line.
import { InputError } from '../support/errors.js';
import type { RunProgress, RunRecord } from './record.js';
import type { RunResult } from './result.js';
import type { RunBook } from './run-book.js';

export type ListedRun = Omit<RunRecord, 'owner'> & { progress?: RunProgress };

/** The result's fields are there once the run has succeeded. */
export type RunView = ListedRun & Partial<Omit<RunResult, 'status'>>;

export async function listedRun(book: RunBook, record: RunRecord): Promise<ListedRun> {
  const { owner: _, ...run } = record;
  return run.status === 'running' ? { ...run, progress: await book.progress(record) } : run;
}

export async function runStatus(book: RunBook, runId: string): Promise<RunView> {
  const run = await listedRun(book, await book.get(runId));
  return run.status === 'succeeded' ? { ...run, ...(await book.result(runId)) } : run;
}

/** Cancelling twice is no error. Cancelling too late is. */
export async function cancelRun(book: RunBook, runId: string): Promise<ListedRun> {
  const run = await book.cancel(runId);
  if (run.status === 'cancelled') return listedRun(book, run);
  const state = run.status === 'running' ? 'is publishing its models' : `has already ${run.status}`;
  throw new InputError('conflict', `Run ${runId} ${state}, so it cannot be cancelled.`);
}
