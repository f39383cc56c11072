// Fanfold's own compiled app on the engine, with synthetic trips in its data container.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { BlobServiceClient } from '@azure/storage-blob';
import pLimit from 'p-limit';
import { expect } from 'vitest';
import { Registry } from '../../src/publish/registry.js';
import { RunRecords } from '../../src/run/records/run-records.js';
import { openStore } from '../../src/store/open.js';
import { builtFile } from '../../src/support/package.js';
import { cliScores, scoresOf, sweep, writeTrips } from '../functions/trips.js';
import { startEngine, until } from './engine.js';

/** With `onDisk`, the source and the store are folders, and only the task hub is on Azurite. */
export async function startService({
  shards = 4,
  rowsEach = 500,
  onDisk = false,
  extension = undefined,
} = {}) {
  const engine = await startEngine(builtFile('functions', 'index.js'), extension);
  const folder = mkdtempSync(join(tmpdir(), 'fanfold-service-'));
  const localSource = writeTrips(join(folder, 'trips'), shards, rowsEach);

  const { connectionString } = engine.azurite;
  const data = BlobServiceClient.fromConnectionString(connectionString).getContainerClient('data');
  await data.create();
  await pLimit(8).map(onDisk ? [] : readdirSync(localSource), (name) =>
    data.getBlockBlobClient(`trips/${name}`).uploadData(readFileSync(join(localSource, name))),
  );
  const proxiedBlobs = /BlobEndpoint=([^;]+)/.exec(engine.proxy.connectionString)[1];
  const source = onDisk ? localSource : `${proxiedBlobs}/data/trips`;
  const storeFolder = onDisk ? join(folder, 'store') : undefined;

  // The test's own view of the store goes around the proxy, and so meets no faults.
  const store = await openStore(storeFolder ?? connectionString);
  const records = new RunRecords(store);
  const workers = [];

  async function addWorker(settings = {}) {
    const worker = await engine.startWorker({
      FANFOLD_STORE: storeFolder ?? engine.proxy.connectionString,
      // Loopback alone, whatever a spec or recipe names.
      FANFOLD_ALLOWED_SOURCES: source,
      FANFOLD_RECIPE: 'tip-forest',
      FANFOLD_RECIPE_SOURCE: source,
      FANFOLD_MEMORY_MB: '2048',
      FANFOLD_RETRY_MS: '100',
      ...settings,
    });
    workers.push(worker);
  }

  const get = async (path: string) => (await fetch(`${workers[0].url}/api/${path}`)).json();
  const post = (path: string, body = {}, headers = {}, worker = workers[0]) =>
    fetch(`${worker.url}/api/${path}`, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', ...headers },
      body: JSON.stringify(body),
    });

  async function start(spec: object): Promise<string> {
    const response = await post('runs', spec);
    const reply = await response.json();
    expect(response.status, reply.detail).toBe(202);
    return reply.runId;
  }

  const instanceUrl = (runId: string) => `${workers[0].binding.rpcBaseUrl}instances/${runId}`;

  /** Waits for the orchestration itself, and then reads the run over HTTP. */
  async function ended(runId: string) {
    await until(async () => {
      const { runtimeStatus } = await (await fetch(instanceUrl(runId))).json().catch(() => ({}));
      return ['Completed', 'Failed', 'Terminated'].includes(runtimeStatus);
    });
    engine.proxy.decide = () => undefined;
    return get(`runs/${runId}`);
  }

  const versionsOf = async (name: string) => (await new Registry(store).versions(name)).length;

  /** The end of every sound run of `sweep`: the command line's scores, and one version of each model. */
  async function expectSoundSweep(runId: string, seed: number) {
    const run = await ended(runId);
    expect(run.status, run.error?.message).toBe('succeeded');
    expect(scoresOf(run)).toEqual(await cliScores(folder, sweep(localSource, seed)));
    for (const { name } of run.experiments) expect(await versionsOf(name)).toBe(1);
  }

  return {
    ...{ engine, folder, localSource, source, data, records, workers },
    ...{ addWorker, get, post, start, instanceUrl, ended, versionsOf, expectSoundSweep },
    setMischief: (mischief) => Promise.all(workers.map((worker) => worker.setMischief(mischief))),
    tasksNamed: (runId: string, activity: string) =>
      engine.tasksOf(runId).filter(({ name }) => name === `fanfold-activity-${activity}`),
    async stop() {
      await engine.stop();
      rmSync(folder, { recursive: true });
    },
  };
}

export type Service = Awaited<ReturnType<typeof startService>>;
