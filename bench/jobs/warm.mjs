// Several runs in one process, set up as an Azure instance is, with the peak of memory and temporary disk after each.
import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LocalHost } from '../../dist/src/run/local.js';
import { RunRecords } from '../../dist/src/run/records/run-records.js';
import { parseSpec } from '../../dist/src/spec/parse.js';
import { openStore } from '../../dist/src/store/open.js';
import { now, since } from './timing.mjs';
import { peakBytes } from './usage.cjs';

const LOOK_MILLISECONDS = 20;

function bytesUnder(folder) {
  try {
    const sizes = readdirSync(folder, { recursive: true }).map(
      (name) => statSync(join(folder, name)).blocks * 512,
    );
    return sizes.reduce((sum, bytes) => sum + bytes, 0);
  } catch {
    // A file went while the folder was being listed.
    return 0;
  }
}

export async function run({ specs, store: location, tempFolder, memoryBytes }) {
  mkdirSync(tempFolder);
  const store = await openStore(location);
  const records = new RunRecords(store);
  const allow = specs.map(({ source }) => source.path);
  const host = new LocalHost({ store, threads: 1, memoryBytes, access: { allow, tempFolder } });
  let diskBytes = 0;
  const look = setInterval(() => {
    diskBytes = Math.max(diskBytes, bytesUnder(tempFolder));
  }, LOOK_MILLISECONDS);
  const start = now();
  const peaks = [];
  try {
    for (const spec of specs) {
      const { runId } = await records.create(parseSpec(spec), { trigger: 'library', owned: true });
      const { failure } = await host.drive(runId);
      if (failure) throw new Error(failure.message);
      peaks.push(peakBytes());
    }
    const [{ runId }] = await records.list({ limit: 1 });
    return { ...since(start), rows: (await records.result(runId)).rows.sampled, peaks, diskBytes };
  } finally {
    clearInterval(look);
    await host.close();
  }
}
