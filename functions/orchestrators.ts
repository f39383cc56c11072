// Drives any pipeline on Durable Functions. All of this is replayed: no I/O, clock or randomness here,
// and a change to the order of calls needs a new task hub (docs/deploying.md).
import type { DurableOrchestrationContext, RetryOptions, Task } from 'durable-functions';
import type { Outcome, Pipeline, PipelineEnd, Step } from '../src/run/engine/steps.js';
import { activityFunction, FAN_OUT_FUNCTION } from './names.js';
import { exhaustedFailure } from './outcomes.js';

/** The calls that one fan-out orchestration makes. It bounds the history, which each replay reads whole. */
export const BRANCHES = 16;
/** The activities of one run that are queued at once. */
export const WAVE = BRANCHES ** 2;

/** The tasks `first` to `first + count - 1` of a step. */
export interface Range extends Step {
  first: number;
  count: number;
}

type Replayed<T> = Generator<Task, T, unknown>;

const DONE: Outcome = { ok: true, value: {} };

export function* drivePipeline(
  df: DurableOrchestrationContext,
  pipeline: Pipeline,
  retry: RetryOptions,
): Replayed<PipelineEnd> {
  let turn = pipeline.next();
  while (!turn.done) {
    const { activity, input, count } = turn.value;
    let outcome: Outcome = DONE;
    if (count === undefined) {
      outcome = yield* outcomeOf(df.callActivityWithRetry(activityFunction(activity), retry, input));
    } else if (count > 0) {
      const range: Range = { activity, input, first: 0, count };
      outcome = yield* outcomeOf(callFanOut(df, range, retry));
    }
    turn = pipeline.next(outcome);
  }
  return turn.value;
}

/** One node of a tree whose leaves call activities. Up to a wave runs at once; waves run in turn. */
export function* fanOut(
  df: DurableOrchestrationContext,
  range: Range,
  retry: RetryOptions,
): Replayed<Outcome> {
  const start = (part: Range): Task =>
    range.count <= BRANCHES
      ? df.callActivityWithRetry(activityFunction(part.activity), retry, { ...part.input, index: part.first })
      : callFanOut(df, part, retry);

  if (range.count <= WAVE) return yield* firstFailure(df, split(range).map(start));
  for (const part of split(range)) {
    const outcome = yield* outcomeOf(start(part));
    if (!outcome.ok) return outcome;
  }
  return DONE;
}

/** A fan-out returns its tasks' failures, so it fails only when its worker dies during a replay. */
function callFanOut(df: DurableOrchestrationContext, range: Range, retry: RetryOptions): Task {
  return df.callSubOrchestratorWithRetry(FAN_OUT_FUNCTION, retry, range);
}

function split(range: Range): Range[] {
  let size = 1;
  while (size * BRANCHES < range.count) size *= BRANCHES;
  return Array.from({ length: Math.ceil(range.count / size) }, (_, part) => ({
    ...range,
    first: range.first + part * size,
    count: Math.min(size, range.count - part * size),
  }));
}

function* firstFailure(df: DurableOrchestrationContext, tasks: Task[]): Replayed<Outcome> {
  // `Task.all` ends at whichever error comes first in time, so each task is then awaited by itself.
  yield* outcomeOf(df.Task.all(tasks));
  const outcomes: Outcome[] = [];
  for (const task of tasks) outcomes.push(yield* outcomeOf(task));
  return outcomes.find((outcome) => !outcome.ok) ?? DONE;
}

function* outcomeOf(task: Task): Replayed<Outcome> {
  try {
    return (yield task) as Outcome;
  } catch (error) {
    return { ok: false, failure: exhaustedFailure(error) };
  }
}
