// What `fanfold serve` runs: the API, with its runs and scorings driven on this machine.

import type { Ledger } from '../run/records/ledger.js';
import { isThisProcess } from '../run/records/owner.js';
import type { Entry } from '../run/records/record.js';
import { RunRecords } from '../run/records/run-records.js';
import { ScoringRecords } from '../run/scoring/scoring-records.js';
import { DriverProcess } from '../run/threads/driver-process.js';
import type { Store } from '../store/store.js';
import { messageOf } from '../support/errors.js';
import { createApi } from './app.js';
import { type Listening, type ListenOptions, listen } from './server.js';
import { type ServiceSettings, sourceAccess } from './settings.js';

export interface ServiceOptions extends ListenOptions {
  store: Store;
  /** What `store` was opened with, for the process that drives the runs. */
  location?: string;
  settings: ServiceSettings;
  threads?: number;
  log(message: string): void;
}

const isOwn = ({ status, owner }: Entry): boolean => status === 'running' && isThisProcess(owner);

export async function startService(options: ServiceOptions): Promise<Listening & { allowed: string[] }> {
  const { store, location, settings, threads, log } = options;
  const access = sourceAccess(settings, store);
  const [runs, scorings] = [new RunRecords(store), new ScoringRecords(store)];
  // A restarted container has its old name and process id, so its dead runs would pass for live ones.
  for (const ledger of [runs, scorings])
    for await (const record of ledger.withStatus('running'))
      if (isOwn(record)) await ledger.interrupt(record.runId);
  for (const scoring of await scorings.list())
    if (scoring.error?.code === 'interrupted') await scorings.tidy(scoring);

  const { own: _, ...plainAccess } = access;
  const driver = new DriverProcess({
    location,
    access: plainAccess,
    threads,
    gbSeconds: settings.maxGbSeconds,
  });

  async function drive(ledger: Ledger, runId: string, name: string): Promise<void> {
    log(`${name} started.`);
    const failure = await driver.drive(ledger, runId);
    // This changes nothing if the pipeline has recorded its own end.
    const record = await (failure ? ledger.fail(runId, failure) : ledger.get(runId));
    if (failure && ledger === scorings) await scorings.tidy(record);
    const { status, error } = record;
    log(`${name} ${status}${error ? `: ${error.message}` : '.'}`);
  }

  const launcher = (ledger: Ledger, title: string) => async (runId: string) => {
    // A repeated request may name a run that another server on this store is driving.
    if (!isOwn(await ledger.get(runId)) || driver.isDriving(runId)) return;
    const name = `${title} ${runId}`;
    drive(ledger, runId, name).catch((error) => log(`${name}: ${messageOf(error)}`));
  };

  const api = createApi({
    store,
    access,
    launch: launcher(runs, 'Run'),
    launchScoring: launcher(scorings, 'Scoring'),
    maxConcurrentRuns: settings.maxConcurrentRuns,
    ownsRuns: true,
    hasSecondThread: true,
    logError: log,
  });
  const server = await listen(api, options);
  return {
    url: server.url,
    allowed: access.allow ?? [],
    async close() {
      await server.close();
      await driver.close();
    },
  };
}
