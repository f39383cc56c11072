// What an activity may put into a queue message, a history or a log: short, and with no secret.
import type { Activity, Outcome, TaskInput } from '../src/run/engine/steps.js';
import { type Failure, messageOf } from '../src/support/errors.js';

// A message past 45 KB spills into a blob. Even text that is escaped twice over stays well below that.
const MESSAGE_CHARACTERS = 1500;
const ISSUE_CHARACTERS = 200;
const ISSUES = 5;

export async function runActivity(activity: Activity, input: TaskInput): Promise<Outcome> {
  try {
    const outcome = await activity(input);
    return outcome.ok ? outcome : { ok: false, failure: shorten(outcome.failure) };
  } catch (error) {
    // The host logs what is thrown, so the original, whose text may hold a token, stays here.
    const safe = new Error(clip(messageOf(error), MESSAGE_CHARACTERS));
    const frames = error instanceof Error ? error.stack?.match(/^ +at .*/gm) : undefined;
    if (frames) safe.stack = [String(safe), ...frames].join('\n');
    throw safe;
  }
}

/** The failure of a task that was tried for the last time. The engine adds a prefix, and a .NET stack trace. */
export function exhaustedFailure(error: unknown): Failure {
  const [reason] = messageOf(error).split(' \n ');
  const cause = reason.replace(/^Activity function '[^']*' failed: */, '');
  return shorten({
    code: 'retries-exhausted',
    message: `A task failed on every try. Start the run again to reuse its finished tasks. Last error: ${cause}`,
    badInput: false,
  });
}

function shorten({ message, issues, ...rest }: Failure): Failure {
  const kept = issues?.slice(0, ISSUES).map((issue) => ({
    field: clip(issue.field, ISSUE_CHARACTERS),
    message: clip(issue.message, ISSUE_CHARACTERS),
  }));
  return { ...rest, message: clip(message, MESSAGE_CHARACTERS), ...(kept && { issues: kept }) };
}

/** Drops the middle: a message starts with its cause and ends with its remedy. */
function clip(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, limit / 2)} ... ${text.slice(-limit / 2)}`;
}
