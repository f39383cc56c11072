// What every activity does around its own work, in training and in scoring alike.
import { setMaxListeners } from 'node:events';
import { FanfoldError, fromFailure, messageOf, toFailure } from '../../support/errors.js';
import { formatCount } from '../../support/format.js';
import type { Ledger } from '../records/ledger.js';
import type { Entry } from '../records/record.js';
import type { Activity, TaskInput, TaskOutput } from './steps.js';

/** Keeps a failure well inside a queue message. */
const LONGEST_MESSAGE = 3_000;
/** How often a task reads its run's row. In Azure a thousand instances may share that row's partition. */
const WATCH_MS = { local: 250, durable: 1_000 };

/** Hosts retry whatever is thrown, so a failure that retrying cannot mend is returned. */
export function activityOf(work: (input: TaskInput) => Promise<TaskOutput>): Activity {
  return async (input) => {
    try {
      return { ok: true, value: await work(input) };
    } catch (error) {
      const message = messageOf(error).slice(0, LONGEST_MESSAGE);
      if (error instanceof FanfoldError) return { ok: false, failure: { ...toFailure(error), message } };
      // The original may hold a signed request, so only its message and frames travel on.
      throw Object.assign(new Error(message), error instanceof Error && { stack: messageOf(error.stack) });
    }
  };
}

/**
 * A late duplicate of finished work has nothing to do, and work that has stopped starts nothing new.
 * `signal` aborts when the work is stopped meanwhile, from any process, or has taken `taskSeconds`.
 */
export function whileRunning<R extends Entry>(
  ledger: Ledger<R>,
  work: (record: R, input: TaskInput, signal: AbortSignal) => Promise<TaskOutput>,
  taskSeconds = Infinity,
): Activity {
  return activityOf(async (input) => {
    const record = await ledger.get(input.runId);
    if (record.status === 'succeeded') return {};
    if (record.status !== 'running') throw whyStopped(ledger, record);
    const stop = new AbortController();
    setMaxListeners(0, stop.signal);
    const deadline = Date.now() + 1000 * taskSeconds;
    const look = async (): Promise<void> => {
      if (Date.now() > deadline) return stop.abort(tooLong(taskSeconds));
      // A fault of the store is left for the work itself to meet.
      const now = await ledger.get(record.runId).catch(() => record);
      if (now.status === 'cancelled' || now.status === 'failed') stop.abort(whyStopped(ledger, now));
    };
    const watch = setInterval(look, record.owner ? WATCH_MS.local : WATCH_MS.durable).unref();
    try {
      return await work(record, input, stop.signal);
    } catch (error) {
      stop.signal.throwIfAborted();
      if (error instanceof FanfoldError) await ledger.warnings.add(record.runId, error.warnings);
      throw error;
    } finally {
      clearInterval(watch);
    }
  });
}

function whyStopped({ noun }: Ledger, { error }: Entry): FanfoldError {
  return error ? fromFailure(error) : new FanfoldError('cancelled', `The ${noun} was cancelled.`);
}

function tooLong(seconds: number): FanfoldError {
  return new FanfoldError(
    'task-too-long',
    `A task was stopped after ${formatCount(seconds / 60)} minutes, just short of the host's time-out. Use a smaller sample, smaller files or smaller models, or raise both functionTimeout and FANFOLD_TIMEOUT_MINUTES.`,
  );
}
