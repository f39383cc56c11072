// Fanfold as a user installs it: outside the checkout, in an empty folder.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { scratchFolder, syntheticRows, writeCsv } from '../support/runs.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const scratch = scratchFolder();
const node = async (cwd, ...args) =>
  (await promisify(execFile)(process.execPath, args, { cwd, maxBuffer: 2 ** 26 })).stdout;
const npm = (cwd, ...args) =>
  node(cwd, process.env.npm_execpath, '--prefer-offline', '--no-audit', '--no-fund', ...args);

// The reference spec where it is at hand, as in CI. Elsewhere, one of the same kind on synthetic rows.
const table = writeCsv(scratch('table.csv'), syntheticRows(500));
const reference = join(root, '..', 'shared', 'specs', 'tips-forest.json');
const spec = existsSync(reference) ? reference : scratch('spec.json');
const forest = { learner: 'random-forest', params: { maxDepth: [5, 10], numTrees: [25, 50] } };
writeFileSync(
  scratch('spec.json'),
  JSON.stringify({ source: { path: table }, experiments: [{ target: 'y', models: [forest] }] }),
);

const ROUTES = {
  async tarball() {
    const [{ filename }] = JSON.parse(
      await npm(root, 'pack', '--json', '--ignore-scripts', '--pack-destination', scratch('.')),
    );
    return scratch(filename);
  },
  git: async () => `git+${pathToFileURL(root).href}`,
};

describe.each(Object.keys(ROUTES))('installed from %s', (route) => {
  const folder = scratch(route);
  const fanfold = (...args) => npm(folder, 'exec', '--no', '--', 'fanfold', ...args);

  beforeAll(async () => {
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
    await npm(folder, 'install', await ROUTES[route]());
  });

  test('the command trains on its threads and kernels, and writes a report', async () => {
    const { runId, experiments } = JSON.parse(await fanfold('run', spec, '--json'));
    expect(experiments[0].candidates).toHaveLength(4);
    expect(experiments[0].holdout.r2).toBeGreaterThan(0.7);
    await fanfold('report', runId, '--out', 'report.html');
    expect(existsSync(join(folder, 'report.html'))).toBe(true);
  });

  test('the library type-checks, trains and scores', async () => {
    const program = `
      import { loadModel, openStore, registerFunctions, run, type RunSpec } from 'fanfold';
      import { createScorer } from 'fanfold/score';
      const spec: RunSpec = { source: { path: ${JSON.stringify(table)} }, filter: ["lower(colour) <> 'none'"], experiments: [{ target: 'y', models: [{ learner: 'linear-regression' }] }] };
      const store = await openStore('library-store');
      const result = await run(spec, { store });
      const model = await loadModel(result.experiments[0].model.name, { store });
      const { rows } = await model.predict([{ a: 1, b: 1, colour: 'red' }]);
      const { default: file } = await import('file://' + result.experiments[0].model.uri, { with: { type: 'json' } });
      const plain = await createScorer(file).predict(rows.map(({ a, b, colour }) => ({ a, b, colour })));
      const predictions = [rows[0], plain.rows[0]].map(({ prediction }) => Math.round(Number(prediction)));
      console.log(JSON.stringify([...predictions, typeof registerFunctions]));`;
    writeFileSync(join(folder, 'program.ts'), program);
    const options = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--skipLibCheck'];
    await node(folder, join(root, 'node_modules', 'typescript', 'bin', 'tsc'), ...options, 'program.ts');
    // The rows follow y = 3a - 2b + 4 for red.
    expect(JSON.parse(await node(folder, 'program.js'))).toEqual([5, 5, 'function']);
  });

  test('it serves the dashboard', async () => {
    const command = join(folder, 'node_modules', 'fanfold', 'dist', 'bin', 'fanfold.js');
    const server = spawn(process.execPath, [command, 'serve', '--port', '0', '--json'], { cwd: folder });
    onTestFinished(() => void server.kill());
    const [url] = String(await once(server.stdout, 'data')).match(/http:[^"\s]+/);
    expect(await (await fetch(url)).text()).toContain('<script');
  });

  test('its types lead to no package that it lacks', () => {
    const installed = join(folder, 'node_modules', 'fanfold');
    const reached = new Set(
      ['index', 'model/scorer'].map((entry) => join(installed, 'dist/src', `${entry}.d.ts`)),
    );
    const packages = new Set();
    for (const file of reached) {
      for (const [, name] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)/g)) {
        if (name.startsWith('.')) reached.add(join(file, '..', name.replace(/js$/, 'd.ts')));
        else packages.add(name);
      }
    }
    expect(packages).toContain('zod');
    expect([...packages].filter((name) => !existsSync(join(folder, 'node_modules', name)))).toEqual([]);
  });

  test('it holds the schema, and no test tool or whole Azure SDK', async () => {
    const modules = join(folder, 'node_modules');
    expect(createRequire(join(folder, 'program.js'))('fanfold/spec.schema.json')).toHaveProperty(
      'properties',
    );
    expect(readdirSync(join(modules, '@azure'))).not.toContain('identity');
    expect(
      readdirSync(modules).filter((name) =>
        /azurite|vitest|onnxruntime|playwright|typescript|parquetjs/.test(name),
      ),
    ).toEqual([]);
    expect(
      readdirSync(join(modules, 'fanfold')).filter((name) =>
        ['src', 'test', 'bench', 'kernels'].includes(name),
      ),
    ).toEqual([]);
  });
});
