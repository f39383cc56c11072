// Drives a pipeline inside this process. It has no queue and no replay: scaling out is Durable Functions' job.

import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import { toFailure } from '../../support/errors.js';
import type { RunProgress } from '../records/record.js';
import type { Activity, Outcome, Pipeline, PipelineEnd, Step, TaskInput } from './steps.js';

/** The waits, in milliseconds, before each further attempt at an activity that threw. */
const BACKOFF = [100, 500, 2_000];

export interface DriveOptions {
  /** How many tasks of a fan-out run at once. */
  concurrency: number;
  onProgress?: (progress: RunProgress) => void;
}

export async function drive<Name extends string>(
  pipeline: Pipeline<Name>,
  activities: Record<Name, Activity>,
  options: DriveOptions,
): Promise<PipelineEnd> {
  let step = pipeline.next();
  while (!step.done) {
    const { activity, input, count } = step.value;
    step = pipeline.next(
      await (count === undefined
        ? attempt(activities[activity], input)
        : fanOut(activities[activity], step.value, options)),
    );
  }
  return step.value;
}

async function attempt(activity: Activity, input: TaskInput): Promise<Outcome> {
  for (let retries = 0; ; retries++) {
    try {
      return await activity(input);
    } catch (error) {
      if (retries === BACKOFF.length) return { ok: false, failure: toFailure(error) };
      await sleep(BACKOFF[retries]);
    }
  }
}

async function fanOut(
  activity: Activity,
  { input, count: total = 0 }: Step,
  { concurrency, onProgress }: DriveOptions,
): Promise<Outcome> {
  const stage = input.stage ?? '';
  let [done, hasFailed] = [0, false];
  onProgress?.({ stage, done, total });
  const outcomes = await pLimit(concurrency).map(new Array(total).keys(), async (index) => {
    if (hasFailed) return undefined;
    const outcome = await attempt(activity, { ...input, index });
    if (outcome.ok) onProgress?.({ stage, done: ++done, total });
    else hasFailed = true;
    return outcome;
  });
  return outcomes.find((outcome) => outcome?.ok === false) ?? { ok: true, value: {} };
}
