// What every activity does around its own work, in training and in scoring alike.
import { FanfoldError, fromFailure, messageOf, toFailure } from '../../support/errors.js';
import type { Ledger } from '../records/ledger.js';
import type { Entry } from '../records/record.js';
import type { Activity, TaskInput, TaskOutput } from './steps.js';

/** Keeps a failure well inside a queue message. */
const LONGEST_MESSAGE = 3_000;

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

/** A late duplicate of finished work has nothing to do, and work that has stopped starts nothing new. */
export function whileRunning<R extends Entry>(
  ledger: Ledger<R>,
  work: (record: R, input: TaskInput) => Promise<TaskOutput>,
): Activity {
  return activityOf(async (input) => {
    const record = await ledger.get(input.runId);
    if (record.status === 'running') return work(record, input);
    if (record.status === 'succeeded') return {};
    throw record.error
      ? fromFailure(record.error)
      : new FanfoldError('cancelled', `The ${ledger.noun} was cancelled.`);
  });
}
