// What `fanfold serve` runs: the API, with its runs driven in this process.

import { LocalHost } from '../run/local.js';
import { isThisProcess } from '../run/records/owner.js';
import type { RunRecord } from '../run/records/record.js';
import { RunRecords } from '../run/records/run-records.js';
import { LocalScoring } from '../run/scoring/local.js';
import type { Store } from '../store/store.js';
import { messageOf, toFailure } from '../support/errors.js';
import { createApi } from './app.js';
import { type Listening, type ListenOptions, listen } from './server.js';
import { type ServiceSettings, sourceAccess } from './settings.js';

export interface ServiceOptions extends ListenOptions {
  store: Store;
  settings: ServiceSettings;
  threads?: number;
  log(message: string): void;
}

const isOwn = ({ status, owner }: RunRecord): boolean => status === 'running' && isThisProcess(owner);

export async function startService(options: ServiceOptions): Promise<Listening & { allowed: string[] }> {
  const { store, settings, threads, log } = options;
  const access = sourceAccess(settings, store);
  const records = new RunRecords(store);
  // A restarted container has its old name and process id, so its dead runs would pass for live ones.
  for (const { runId } of (await records.list()).filter(isOwn)) await records.interrupt(runId);
  const scorings = new LocalScoring({ store, access }, log);
  await scorings.recover();

  const host = new LocalHost({ store, access, threads });
  const driven = new Set<string>();

  async function drive(runId: string): Promise<void> {
    log(`Run ${runId} started.`);
    await host.drive(runId).catch((error) => records.fail(runId, toFailure(error)));
    const { status, error } = await records.get(runId);
    log(`Run ${runId} ${status}${error ? `: ${error.message}` : '.'}`);
  }

  async function launch(runId: string): Promise<void> {
    // A repeated request may name a run that another server on this store is driving.
    if (!isOwn(await records.get(runId)) || driven.has(runId)) return;
    driven.add(runId);
    drive(runId)
      .catch((error) => log(`Run ${runId}: ${messageOf(error)}`))
      .finally(() => driven.delete(runId));
  }

  const { maxConcurrentRuns } = settings;
  const api = createApi({
    store,
    access,
    launch,
    launchScoring: (runId) => scorings.launch(runId),
    maxConcurrentRuns,
    ownsRuns: true,
    logError: log,
  });
  const server = await listen(api, options).catch(async (error) => {
    await host.close();
    throw error;
  });
  return {
    url: server.url,
    allowed: access.allow ?? [],
    async close() {
      await server.close();
      await Promise.allSettled([...driven].map((runId) => records.interrupt(runId)));
      await Promise.all([host.close(), scorings.close()]);
    },
  };
}
