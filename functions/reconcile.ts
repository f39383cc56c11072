// A pipeline records its own end. This looks after a run whose orchestration could not: one that died is started
// again, and any other is recorded as failed.
import type { DurableOrchestrationStatus } from 'durable-functions';
import type { Ledger } from '../src/run/records/ledger.js';
import type { Entry } from '../src/run/records/record.js';
import type { TaskLog } from '../src/run/records/task-log.js';
import { type Failure, messageOf, redact } from '../src/support/errors.js';
import { findInstance, type InstanceClient } from './instances.js';
import { pipelineFunction } from './names.js';

/** A run is recorded first and launched next. This is well past the 230 s that a request may take. */
const LAUNCH_MS = 5 * 60_000;
/** A task that kills its whole instance never fails: the queue delivers it again, without end. */
const STALL_HOURS = 24;
export const MOST_RELAUNCHES = 3;
const REMEDY = 'Start it again: its finished tasks will be reused.';

type Records = Ledger & { tasks?: TaskLog };

/** Returns a sentence for each thing that it did. A fault with one run is thrown once the others have been seen to. */
export async function reconcileRuns(
  runs: Records,
  client: InstanceClient,
  now = new Date(),
): Promise<string[]> {
  const done: string[] = [];
  const faults: string[] = [];
  for await (const run of runs.withStatus('running')) {
    if (run.owner) continue;
    const name = `The ${runs.noun} ${run.runId}`;
    try {
      const action = await reconcileRun(runs, run, client, now);
      if (action) done.push(`${name} ${action}`);
    } catch (error) {
      faults.push(`${name}: ${messageOf(error)}`);
    }
  }
  if (faults.length > 0) throw new Error([...faults, ...done].join('\n'));
  return done;
}

async function reconcileRun(
  runs: Records,
  run: Entry,
  client: InstanceClient,
  now: Date,
): Promise<string | undefined> {
  const { runId, relaunches = 0 } = run;
  const instance = await findInstance(client, runId);
  const failure = instance
    ? (failureOfInstance(instance) ?? (await failureOfStalled(runs, run, instance, now)))
    : failureOfMissing(run, now);
  if (!failure) return undefined;
  const hasDied = !instance || (instance.runtimeStatus as string) === 'Failed';
  if (hasDied && relaunches < MOST_RELAUNCHES) {
    if (!(await runs.countRelaunch(run))) return undefined;
    // What a run did in another task hub is not what it will do in this one.
    if (!instance) await runs.tasks?.clear(runId);
    await client.startNew(pipelineFunction(runs.noun), { instanceId: runId });
    return `was relaunched (${failure.code}).`;
  }
  // This changes nothing if the pipeline has meanwhile recorded its own end.
  const { error } = await runs.fail(runId, failure);
  return error?.code === failure.code ? `is now recorded as failed: ${error.message}` : undefined;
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
  runs: Records,
  { runId }: Entry,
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

function failureOfMissing({ createdAt }: Entry, now: Date): Failure | undefined {
  if (now.getTime() - Date.parse(createdAt) < LAUNCH_MS) return undefined;
  return failure('orchestration-missing', "The run's orchestration could not be started.");
}

function failure(code: string, cause: string): Failure {
  return { code, message: `${cause} ${REMEDY}`, badInput: false };
}
