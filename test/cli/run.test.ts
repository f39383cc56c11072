import { existsSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ProgressDisplay } from '../../src/cli/progress.js';
import { parseRequest } from '../../src/spec/request.js';
import { fanfold, scratchFolder, syntheticRows, writeCsv } from '../support/runs.js';

const scratch = scratchFolder();
const cli = (...args) => fanfold(args, { cwd: scratch('.') });
writeCsv(scratch('specs/table.csv'), syntheticRows(300));
const specWith = (name, experiment) => {
  writeFileSync(
    scratch(`specs/${name}.yaml`),
    `source: { path: table.csv }\nexperiments:\n  - { name: ${name}, target: y, ${experiment} }\n`,
  );
  return `specs/${name}.yaml`;
};

test('runs a spec, then lists, shows, compares, promotes and rolls back its models', async () => {
  const spec = specWith(
    'demo',
    'models: [{ learner: random-forest, params: { maxDepth: [1, 2], numTrees: 2 } }]',
  );
  const first = await cli('run', spec);
  expect(first.stdout).toMatch(
    /\* .* random-forest +maxDepth=2 numTrees=2\n[\s\S]*baseline[\s\S]*model +demo@1 +\.fanfold/,
  );
  expect(first.stderr).toMatch(/train: 3\/3 tasks\n[\s\S]*fanfold report \d{8}-\S+\n$/);
  const { model } = JSON.parse((await cli('run', spec, '--json', '--seed', '9')).stdout).experiments[0];
  expect([model.version, existsSync(model.uri)]).toEqual([2, true]);

  expect((await cli('models', 'show', 'demo@1')).stdout).toMatch(/importance[\s\S]*Tree 0:\n +If /);
  expect((await cli('models', 'compare', 'demo@1', 'demo')).stdout).toMatch(
    /demo@1 +demo@2 +change[\s\S]*holdout rmse/,
  );
  for (const version of [1, 2]) await cli('models', 'promote', `demo@${version}`);
  expect((await cli('models', 'rollback', 'demo')).stdout).toBe('demo@production is now version 1.\n');
  expect((await cli('models')).stdout).toMatch(/demo@2 +production: 1/);
});

test('a stored schedule runs once, and then has nothing new', async () => {
  await cli(
    'schedules',
    'add',
    'nightly',
    specWith('kept-fresh', 'models: [{ learner: linear-regression }]'),
  );
  expect((await cli('schedules', 'run')).stdout).toMatch(/nightly: run \S+ succeeded.\n {2}kept-fresh@1/);
  expect((await cli('schedules', 'run')).stdout).toMatch(/nightly: skipped, as its source has nothing new/);
});

test.each([
  [2, ['run', specWith('typo', 'metrc: rmse')], /Did you mean "metric"/],
  [2, ['run', 'specs/table.csv'], /is data, not a spec/],
  [2, ['run', '--source', 'specs/table.csv', '--target', 'yy'], /no column "yy"/],
  [2, ['run', '--threads', 'many'], /whole number/],
  [2, ['rnu'], /Did you mean run/],
  [
    1,
    ['run', specWith('diverges', 'models: [{ learner: linear-sgd, params: { stepSize: 1000 } }]')],
    /nothing was published/,
  ],
])('exits with %i on %j', async (status, args, message) => {
  expect(await cli(...args)).toEqual({ status, stdout: '', stderr: expect.stringMatching(message) });
});

test('a printed recipe is the same spec', async () => {
  expect(parseRequest(parse((await cli('recipes', 'tip-sweeps')).stdout))).toEqual(
    parseRequest({ recipe: 'tip-sweeps' }),
  );
});

test('progress is one redrawn bar on a terminal', () => {
  const written = [];
  new ProgressDisplay({ isTTY: true, write: (text) => written.push(text) }).update({
    stage: 'train',
    done: 1,
    total: 3,
  });
  expect(written).toEqual([`\r\x1b[Ktrain    ${'█'.repeat(10)}${'░'.repeat(20)} 1/3`]);
});
