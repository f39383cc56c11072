// Three different runs on one warm instance, each with as many rows as `fanfold plan` says will fit it.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { BlobServiceClient, StorageSharedKeyCredential } from '@azure/storage-blob';
import { AZURITE_ACCOUNT } from '../../dist/src/store/location.js';
import { fromRoot } from '../../scripts/tools.mjs';
import { command, specFile } from '../harness/fanfold.mjs';
import { runJob, start } from '../harness/processes.mjs';
import { atMost, UNITS, valuesOf, verdict } from '../harness/verdicts.mjs';
import { withParams } from '../harness/workspace.mjs';

/** What an activity may use of a 2,048 MB instance. */
const MEMORY_BYTES = 1536 * 2 ** 20;
const DISK_BYTES = 0.8e9;
/** More than fit. */
const COPIES = 16;
const RUNS = [1, 2, 3];

/** Gives `use` the URL of a container on Azurite that holds copies of a file, so that they must be downloaded. */
async function withBlobs(workspace, file, use) {
  const flags = ['--blobPort', '0', '--silent', '--skipApiVersionCheck', '--disableTelemetry'];
  const main = fromRoot('node_modules', 'azurite', 'dist', 'src', 'blob', 'main.js');
  const azurite = start(process.execPath, [main, ...flags, '--location', workspace.newPath('blobs')]);
  const closed = once(azurite, 'close');
  try {
    for await (const line of createInterface({ input: azurite.stdout })) {
      const [origin] = /http:\/\/127\.0\.0\.1:\d+/.exec(/successfully/.test(line) ? line : '') ?? [];
      if (!origin) continue;
      const { name, key } = AZURITE_ACCOUNT;
      const service = new BlobServiceClient(`${origin}/${name}`, new StorageSharedKeyCredential(name, key));
      const { containerClient } = await service.createContainer('trips', { access: 'container' });
      for (let copy = 0; copy < COPIES; copy++)
        await containerClient.getBlockBlobClient(`${copy}.parquet`).uploadFile(file);
      return await use(`${containerClient.url}/`);
    }
    throw new Error('Azurite did not start.');
  } finally {
    azurite.kill('SIGKILL');
    await closed;
  }
}

function threeRuns(workspace) {
  // Memory does not depend on the number of trees, and time does.
  const quick = withParams(workspace.spec('durations'), { numIterations: 2 });
  return withBlobs(workspace, quick.source.path, (path) =>
    workspace.withStore(async (store) => {
      const whole = { ...quick, source: { path }, folds: 3 };
      const { output } = await command(workspace, ['plan', specFile(workspace, whole), '--store', store]);
      if (output.fits) throw new Error('The source must have more rows than fit.');
      const specs = RUNS.map((seed) => ({ ...whole, seed, sample: { fraction: output.fractionThatFits } }));
      return runJob('warm', {
        specs,
        store,
        tempFolder: workspace.newPath('temp'),
        memoryBytes: MEMORY_BYTES,
      });
    }),
  );
}

export const warmInstance = {
  title:
    'three runs that each just fit an instance, in one process on one thread, from Blob Storage on Azurite',
  repeats: 1,
  sides: (workspace) => ({ 'Three runs': () => threeRuns(workspace) }),
  judge: ({ 'Three runs': side }) => {
    const against = (work, field, limit) =>
      verdict(`Warm instance: ${work}`, {
        values: valuesOf(side, field),
        unit: UNITS.bytes,
        target: atMost(limit),
        sides: [side],
      });
    return [
      ...RUNS.map((run) =>
        against(`peak memory up to the end of run ${run}`, ({ peaks }) => peaks[run - 1], MEMORY_BYTES),
      ),
      against('peak temporary disk', 'diskBytes', DISK_BYTES),
    ];
  },
};
