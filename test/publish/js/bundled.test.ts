// An application that bundles Fanfold for Node, and is then deployed with nothing but DuckDB beside it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { fromRoot } from '../../../scripts/tools.mjs';
import { FANFOLD_VERSION } from '../../../src/support/package.js';
import { startAzurite } from '../../support/azurite.js';
import { scratchFolder, syntheticRows, writeCsv } from '../../support/runs.js';
import { readJson } from './trained.js';

const scratch = scratchFolder();

async function runBundled(contents, format, packages) {
  const [folder, temporary] = [scratch(), scratch()];
  const outfile = join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs');
  const stdin = { contents, resolveDir: fromRoot() };
  await build({
    stdin,
    outfile,
    format,
    bundle: true,
    platform: 'node',
    external: ['@duckdb/*'],
    logLevel: 'error',
  });
  mkdirSync(temporary);
  mkdirSync(join(folder, 'node_modules'));
  for (const name of packages)
    symlinkSync(realpathSync(fromRoot('node_modules', name)), join(folder, 'node_modules', name), 'junction');
  const env = { ...process.env, TMPDIR: temporary, TEMP: temporary, NODE_PATH: '' };
  const { stdout, stderr } = spawnSync(process.execPath, [outfile], { cwd: folder, env, encoding: 'utf8' });
  expect(stderr).toBe('');
  expect(readdirSync(temporary)).toEqual([]);
  return JSON.parse(stdout);
}

// The rows follow y = 3a - 2b + 4 for red.
const row = { a: 1, b: 1, colour: 'red' };

async function trainAndScore(format, store) {
  const spec = {
    source: { path: writeCsv(scratch('table.csv'), syntheticRows(300)) },
    // A pattern is matched in a child process.
    derive: { is_red: "regexp_matches(colour, '^r.d$')" },
    folds: 2,
    experiments: [
      {
        target: 'y',
        numeric: ['a', 'b', 'is_red'],
        models: [{ learner: 'linear-regression' }, { learner: 'random-forest', params: { numTrees: 3 } }],
      },
    ],
  };
  const program = `import { loadModel, run } from 'fanfold';
    const store = ${JSON.stringify(store)};
    run(${JSON.stringify(spec)}, { store, threads: 2 }).then(async ({ experiments: [{ model, candidates }] }) => {
      const { rows } = await (await loadModel(model.name, { store })).predict([${JSON.stringify(row)}]);
      console.log(JSON.stringify({ file: model.uri, errors: candidates.map(({ error }) => error), ...rows[0] }));
    });`;
  const { file, errors, prediction } = await runBundled(program, format, ['@duckdb']);
  expect(errors).toEqual([null, null]);
  expect(prediction).toBeCloseTo(5, 0);
  return { file, prediction };
}

it('trains and scores as CommonJS, on Azure Storage', async () => {
  const azurite = await startAzurite();
  onTestFinished(azurite.stop);
  await trainAndScore('cjs', azurite.connectionString);
});

it('trains and scores as an ES module, and the plain scorer needs no package at all', async () => {
  const { file, prediction } = await trainAndScore('esm', 'store');
  const model = readJson(file);
  expect(model.model.lineage.fanfoldVersion).toBe(FANFOLD_VERSION);

  const plain = `import { createScorer } from 'fanfold/score';
    createScorer(${JSON.stringify(model)}).predict([{ a: 1, b: 1, is_red: true }])
      .then(({ rows }) => console.log(rows[0].prediction));`;
  expect(await runBundled(plain, 'esm', [])).toBeCloseTo(prediction, 9);
});
