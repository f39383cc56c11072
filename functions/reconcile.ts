// A pipeline records its own end. This records the end of a run whose orchestration could not.
import type { DurableOrchestrationStatus } from 'durable-functions';
import type { RunRecord } from '../src/run/records/record.js';
import { type Failure, redact } from '../src/support/errors.js';
import { findInstance, type InstanceClient } from './instances.js';

/** A run is recorded first and launched next. This is well past the 230 s that a request may take. */
const LAUNCH_MS = 5 * 60_000;
/** A task that kills its whole instance never fails: the queue delivers it again, without end. */
const STALL_HOURS = 24;
const PAGE = 1000;
const REMEDY = 'Start it again: its finished tasks will be reused.';

type Run = Pick<RunRecord, 'runId' | 'status' | 'createdAt' | 'owner' | 'error'>;

/** The records of one pipeline's runs, such as trainings or scorings. */
interface Book {
  list(page: { after?: string; limit: number }): Promise<Run[]>;
  fail(runId: string, failure: Failure): Promise<Run>;
  tasks?: { list(runId: string): Promise<{ endedAt: number }[]> };
}

/** Returns the runs that it closed. */
export async function reconcileRuns(runs: Book, client: InstanceClient, now = new Date()): Promise<Run[]> {
  const closed: Run[] = [];
  for await (const run of durableRunsInProgress(runs)) {
    const instance = await findInstance(client, run.runId);
    const failure = instance
      ? (failureOfInstance(instance) ?? (await failureOfStalled(runs, run, instance, now)))
      : failureOfMissing(run, now);
    if (!failure) continue;
    // This changes nothing if the pipeline has meanwhile recorded its own end.
    const record = await runs.fail(run.runId, failure);
    if (record.error?.code === failure.code) closed.push(record);
  }
  return closed;
}

async function* durableRunsInProgress(runs: Book): AsyncGenerator<Run> {
  let page: Run[] = [];
  do {
    page = await runs.list({ after: page.at(-1)?.runId, limit: PAGE });
    yield* page.filter((run) => run.status === 'running' && !run.owner);
  } while (page.length === PAGE);
}

function failureOfInstance({ runtimeStatus, output }: DurableOrchestrationStatus): Failure | undefined {
  const said = redact(typeof output === 'string' ? output : '').slice(0, 1500) || 'no reason was given';
  switch (runtimeStatus as string) {
    case 'Failed':
      return failure('orchestration-failed', `The run's orchestration failed (${said}).`);
    case 'Terminated':
    case 'Canceled':
      return failure('orchestration-terminated', `The run's orchestration was terminated (${said}).`);
    case 'Completed':
      // The store was out of reach when the pipeline tried to record why it stopped.
      return (
        (output as { failure?: Failure } | null)?.failure ??
        failure('orchestration-failed', "The run's orchestration ended without a result.")
      );
    default:
      return undefined;
  }
}

async function failureOfStalled(
  runs: Book,
  { runId }: Run,
  { runtimeStatus, lastUpdatedTime }: DurableOrchestrationStatus,
  now: Date,
): Promise<Failure | undefined> {
  const isOld = (time: Date | number) => now.getTime() - new Date(time).getTime() > STALL_HOURS * 3_600_000;
  if ((runtimeStatus as string) === 'Suspended' || !isOld(lastUpdatedTime)) return undefined;
  // The orchestration itself moves only between stages.
  const tasks = (await runs.tasks?.list(runId)) ?? [];
  if (!tasks.every(({ endedAt }) => isOld(endedAt))) return undefined;
  const message =
    `No task has ended for ${STALL_HOURS} hours. One may be running its instance out of memory: ` +
    'use a smaller sample or larger instances.';
  return { code: 'orchestration-stalled', message, badInput: false };
}

function failureOfMissing({ createdAt }: Run, now: Date): Failure | undefined {
  if (now.getTime() - Date.parse(createdAt) < LAUNCH_MS) return undefined;
  return failure(
    'orchestration-missing',
    "The run's orchestration never started, or is in another task hub.",
  );
}

function failure(code: string, cause: string): Failure {
  return { code, message: `${cause} ${REMEDY}`, badInput: false };
}
