// Synthetic tables, and quick ways to run specs on them.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { LocalHost } from '../../src/run/local.js';
import { RunRecords } from '../../src/run/records/run-records.js';
import { parseRequest } from '../../src/spec/request.js';
import { openStore } from '../../src/store/open.js';
import { fromFailure } from '../../src/support/errors.js';
import { builtFile } from '../../src/support/package.js';

export const CLI = builtFile('bin', 'fanfold.js');

/** A folder that is removed when the test file ends. Call it at the top of the file. */
export function scratchFolder() {
  const root = mkdtempSync(join(tmpdir(), 'fanfold-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  let count = 0;
  return (name = `item-${count++}`) => join(root, name);
}

/** A small generator of its own, so that test data owes nothing to the code under test. */
export function seeded(seed) {
  let state = (seed * 7919 + 104_729) % 2_147_483_647;
  const uniform = () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal, pick: (values) => values[Math.floor(uniform() * values.length)] };
}

export function writeCsv(path, rows) {
  const cell = (value) =>
    typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : String(value ?? '');
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => row.map(cell).join(','));
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, `${lines.join('\n')}\n`);
  return path;
}

/** y = 3a - 2b + 4 if the colour is red + noise. */
export function syntheticRows(count, seed = 1) {
  const { uniform, normal, pick } = seeded(seed);
  return Array.from({ length: count }, () => {
    const [a, b, colour] = [normal(), 3 * uniform(), pick(['red', 'green', 'blue'])];
    return { a, b, colour, y: 3 * a - 2 * b + (colour === 'red' ? 4 : 0) + normal() };
  });
}

/** Runs specs on one store and one warm pool, which is closed when the test file ends. */
export async function testHost(location, options = {}) {
  const store = await openStore(location);
  const host = new LocalHost({ store, threads: 2, ...options });
  afterAll(() => host.close());
  return { store, host, run: (request) => runOn(host, store, request) };
}

export async function runOn(host, store, request) {
  const records = new RunRecords(store);
  const { runId } = await records.create(parseRequest(request), { trigger: 'library' });
  const { failure } = await host.drive(runId);
  if (failure) throw fromFailure(failure);
  return records.result(runId);
}

/** Every figure of a result that must not depend on where or how it was run. */
export function scoresOf({ rows, experiments }) {
  return { rows, experiments: experiments.map(({ model: _, ...experiment }) => experiment) };
}

export function fanfold(args, options = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, [CLI, ...args], { maxBuffer: 2 ** 26, ...options }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout: String(stdout), stderr: String(stderr) }),
    );
  });
}
