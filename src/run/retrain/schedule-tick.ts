// What a timer does: start a schedule's next run, unless its last one is still going or nothing is new.
import type { SourceAccess } from '../../source/files/types.js';
import type { Spec } from '../../spec/schema.js';
import { durationSeconds } from '../../spec/splits.js';
import type { Store } from '../../store/store.js';
import { getOrReset } from '../../store/unreadable-row.js';
import { FanfoldError, toFailure } from '../../support/errors.js';
import { fingerprint } from '../../support/hash.js';
import { JobResults } from '../engine/job-results.js';
import { type PreviewOptions, previewSources } from '../estimate/preview.js';
import type { RunDetails } from '../records/details.js';
import { newRunId } from '../records/run-id.js';
import { RunRecords } from '../records/run-records.js';
import { type Claim, LAST_RUNS, type Schedule, Schedules } from '../records/schedules.js';

/** How long a tick may take between claiming a run id and creating that run. */
const CLAIM_MS = 5 * 60_000;

/** Ticks are not punctual, and a daily one that comes a moment early must still count as a day later. */
const TIMER_SLACK_MS = 60_000;

export interface TickHost {
  store: Store;
  launch(runId: string): Promise<void>;
  access?: SourceAccess;
  /** True when `launch` drives the run in this process. */
  owned?: boolean;
  now?: Date;
  /** Gives the id of the run, once one is due, or refuses it. */
  admit?(): Promise<string>;
}

export type Tick = { started: true; runId: string } | { started: false; reason: string };

/** Of any ticks that overlap each other or the schedule's last run, on any machines, one run results. */
export async function tickSchedule(
  schedule: Schedule,
  { store, launch, access = { own: store.account }, owned, now = new Date(), admit }: TickHost,
): Promise<Tick> {
  const { name, every } = schedule;
  const spec = await new Schedules(store).specToRun(schedule, access);
  const runs = new RunRecords(store);
  const claims = store.table<Claim>('locks');

  const last = await getOrReset(claims, LAST_RUNS, name);
  if (last && (await isLive(last.value, runs, now))) {
    return { started: false, reason: `its last run, ${last.value.runId}, has not ended` };
  }

  const hasSucceeded = last && (await runs.statusOf(last.value.runId)) === 'succeeded';
  const succeededRunId = hasSucceeded ? last.value.runId : last?.value.succeededRunId;
  const sinceLast = hasSucceeded ? now.getTime() - Date.parse(last.value.claimedAt) : Infinity;
  if (every && sinceLast < 1000 * durationSeconds(every) - TIMER_SLACK_MS)
    return { started: false, reason: `its last run was less than ${every} ago` };
  const preview = { access, now, jobResults: new JobResults(store.blobs) };
  if (succeededRunId && !(await hasNews(spec, runs.details(succeededRunId), preview)))
    return { started: false, reason: `its source has nothing new since run ${succeededRunId}` };

  const runId = (await admit?.()) ?? newRunId(now);
  const claim: Claim = { format: 1, runId, claimedAt: now.toISOString(), succeededRunId };
  await (last ? claims.replace(LAST_RUNS, name, claim, last.etag) : claims.insert(LAST_RUNS, name, claim));
  // A write whose reply was lost reports a conflict with itself, so the row decides who won.
  if ((await claims.get(LAST_RUNS, name))?.value.runId !== runId) {
    return { started: false, reason: 'another tick has just started it' };
  }

  await runs.create(spec, { trigger: 'timer', runId, owned, now });
  try {
    await launch(runId);
  } catch (error) {
    await runs.fail(runId, toFailure(error));
    throw error;
  }
  return { started: true, runId };
}

/** True when the spec has changed, or the window's files and stretches of time are not those that the last run read. */
async function hasNews(spec: Spec, lastRun: Promise<RunDetails>, options: PreviewOptions): Promise<boolean> {
  try {
    const last = await lastRun;
    if (fingerprint(spec) !== fingerprint(last.spec)) return true;
    const seen = new Set(last.sources.map((source) => fingerprint(source)));
    const sources = await previewSources(spec, options);
    return sources.length !== seen.size || sources.some((source) => !seen.has(fingerprint(source)));
  } catch (error) {
    // A run records the source's fault where people will see it, and takes the place of a damaged record.
    if (error instanceof FanfoldError) return true;
    throw error;
  }
}

async function isLive({ runId, claimedAt }: Claim, runs: RunRecords, now: Date): Promise<boolean> {
  const status = await runs.statusOf(runId);
  return status ? status === 'running' : now.getTime() - Date.parse(claimedAt) < CLAIM_MS;
}
