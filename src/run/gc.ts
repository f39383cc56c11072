// Removes intermediate results past an age. Models, results, reports and whatever a live run needs all stay.
import pLimit from 'p-limit';
import type { BlobInfo, Store } from '../store/store.js';
import type { RunRecord } from './records/record.js';
import { RequestKeys } from './records/request-keys.js';
import { RunRecords } from './records/run-records.js';

export interface GcOptions {
  olderThanMs: number;
  dryRun?: boolean;
  now?: Date;
}

export interface GcResult {
  dryRun: boolean;
  /** Only what is older than this was looked at. */
  cutoff: string;
  removed: { work: number; plans: number; taskRows: number; bytes: number };
  /** Old enough to go, but named in the plan of a run that has not ended. */
  keptForLiveRuns: number;
}

const DELETES_AT_ONCE = 16;
/** A client may repeat a request for this long, however eager the collection. */
const REQUEST_KEY_LIFE_MS = 24 * 60 * 60 * 1000;
/** A run that starts during a collection is among this many of the newest. */
const RECENT_RUNS = 50;

export async function collectGarbage(store: Store, options: GcOptions): Promise<GcResult> {
  const { olderThanMs, dryRun = false, now = new Date() } = options;
  const cutoff = new Date(now.getTime() - olderThanMs);
  const removed = { work: 0, plans: 0, taskRows: 0, bytes: 0 };
  const limit = pLimit(DELETES_AT_ONCE);

  async function removeBlobs(kind: 'work' | 'plans', blobs: BlobInfo[]): Promise<void> {
    if (!dryRun) await limit.map(blobs, ({ name }) => store.blobs.delete(name));
    removed[kind] += blobs.length;
    removed.bytes += blobs.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  const old = (await listBlobs(store, 'work/')).filter(({ modifiedAt }) => modifiedAt <= cutoff);
  const runs = await new RunRecords(store).list();
  const neededNow = watchLiveRuns(store, runs);
  for (let start = 0; start < old.length; start += DELETES_AT_ONCE) {
    // Asked again before every batch, since runs start and plan new stages while this goes on.
    const needed = await neededNow();
    await removeBlobs(
      'work',
      old.slice(start, start + DELETES_AT_ONCE).filter(({ name }) => !needed.has(name)),
    );
  }

  const tasks = store.table('tasks');
  for (const { runId, finishedAt } of runs) {
    if (!finishedAt || new Date(finishedAt) > cutoff) continue;
    await removeBlobs('plans', await listBlobs(store, planPrefix(runId)));
    const rows = await tasks.list(runId);
    if (!dryRun) await limit.map(rows, ({ key }) => tasks.delete(runId, key));
    removed.taskRows += rows.length;
  }

  const keyAge = Math.max(olderThanMs, REQUEST_KEY_LIFE_MS);
  if (!dryRun) await new RequestKeys(store).forgetBefore(new Date(now.getTime() - keyAge));
  return { dryRun, cutoff: cutoff.toISOString(), removed, keptForLiveRuns: old.length - removed.work };
}

const planPrefix = (runId: string): string => `runs/${runId}/plan/`;

async function listBlobs(store: Store, prefix: string): Promise<BlobInfo[]> {
  const blobs: BlobInfo[] = [];
  for await (const blob of store.blobs.list(prefix)) blobs.push(blob);
  return blobs;
}

/** Gives a function that finds every `work/` name in the plans of live runs. Plans never change, so each is read once. */
function watchLiveRuns(store: Store, known: RunRecord[]): () => Promise<Set<string>> {
  const records = new RunRecords(store);
  const idsOfLive = (runs: RunRecord[]) =>
    runs.filter((run) => run.status === 'running').map((run) => run.runId);
  const live = new Set(idsOfLive(known));
  const plansRead = new Set<string>();
  const needed = new Set<string>();
  return async () => {
    for (const runId of idsOfLive(await records.list({ limit: RECENT_RUNS }))) live.add(runId);
    for (const runId of live) {
      for (const { name } of await listBlobs(store, planPrefix(runId))) {
        if (plansRead.has(name)) continue;
        plansRead.add(name);
        const text = new TextDecoder().decode(await store.blobs.read(name));
        for (const [, name] of text.matchAll(/"(work\/[^"]+)"/g)) needed.add(name);
      }
    }
    return needed;
  };
}
