import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import AdmZip from 'adm-zip';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cliScores, scoresOf, sweep, writeTrips } from '../functions/trips.js';

const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'fanfold-package-'));
afterAll(() => rmSync(folder, { recursive: true }));

let zip;
let names: string[];
beforeAll(() => {
  const zipFile = join(folder, 'app.zip');
  // npm's own idea of the machine is a Mac, which the script must overrule.
  const env = { ...process.env, npm_config_os: 'darwin', npm_config_cpu: 'arm64' };
  execFileSync(process.execPath, [fromRoot('scripts/package.mjs'), zipFile], { env });
  zip = new AdmZip(zipFile);
  names = zip.getEntries().map(({ entryName }) => entryName);
});

test('the zip holds the app at its root, one DuckDB binary, and no test tool', () => {
  const top = new Set(names.map((name) => name.split('/')[0]));
  expect([...top].sort()).toEqual(['dist', 'host.json', 'node_modules', 'package-lock.json', 'package.json']);
  expect(names.filter((name) => name.endsWith('duckdb.node'))).toEqual([
    'node_modules/@duckdb/node-bindings-linux-x64/duckdb.node',
  ]);
  const { packages } = JSON.parse(readFileSync(fromRoot('package-lock.json'), 'utf8'));
  const forDevelopment = Object.keys(packages).filter((path) => packages[path].dev);
  expect(forDevelopment).toContain('node_modules/azurite');
  expect(forDevelopment.filter((path) => names.includes(`${path}/package.json`))).toEqual([]);
});

test('unpacked elsewhere, its functions load, train and serve their pages', async () => {
  const app = join(folder, 'unpacked');
  zip.extractAllTo(app);
  const source = writeTrips(join(folder, 'trips'), 3, 200);
  const spec = sweep(source, 1);
  const env = { FANFOLD_STORE: join(folder, 'store'), FANFOLD_ALLOWED_SOURCES: source };
  const args = [fromRoot('test/infra/unpacked-run.mjs'), JSON.stringify(spec)];
  const printed = execFileSync(process.execPath, args, { cwd: app, env, encoding: 'utf8' });
  const { functions, loadSeconds, run, pages } = JSON.parse(printed);
  console.log(`The app loaded ${functions.length} functions in ${loadSeconds.toFixed(2)} s`);

  expect(new Set(functions.map(({ trigger }) => trigger))).toEqual(
    new Set(['orchestrationTrigger', 'activityTrigger', 'httpTrigger', 'timerTrigger']),
  );
  expect(scoresOf(run)).toEqual(await cliScores(folder, spec));
  expect(pages).toEqual([200, 200]);
});
