// A small blend with a time, a text and awkward names, trained on synthetic rows through the command.
import { readFileSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { fanfold, seeded, writeCsv } from '../../support/runs.js';

export const ODD_NAME = `*/ </script> \`\${é}\` \\ 'size'`;
export const LABELS = ["it's */ `fine`", '</script><!-- \u2028 "gone"'];

export function customers(count, seed) {
  const { normal, pick, uniform } = seeded(seed);
  return Array.from({ length: count }, () => {
    const [size, day, mood] = [
      normal(),
      Math.floor(uniform() * 700),
      pick(['Very happy', 'not happy', 'angry']),
    ];
    const note = `${mood} about the ${pick(['price', 'login', 'sync', 'Größe'])} on ${pick(['phone', 'web', 'chat'])}, said caller ${day}`;
    const risk = Math.abs(size) + (mood === 'Very happy' ? -1.5 : 0) + day / 700 + 0.3 * normal();
    const seen = new Date(Date.UTC(2023, 0, 1 + day)).toISOString().slice(0, 10);
    return { [ODD_NAME]: size, plan: pick(['basic', 'team']), seen, note, risk, state: LABELS[+(risk > 1)] };
  });
}

export async function succeed(...args) {
  const { status, stdout, stderr } = await fanfold([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The files of a model of `state`, and of one of `risk`. */
export async function trainModels(scratch) {
  const common = {
    numeric: [ODD_NAME],
    categorical: ['plan'],
    time: ['seen'],
    text: ['note'],
    blend: true,
  };
  const trees = { learner: 'gradient-boosting', params: { numIterations: 20, maxDepth: 3 } };
  const experiments = [
    {
      ...common,
      target: 'state',
      threshold: 0.3,
      models: [trees, { learner: 'logistic-regression', params: { regParam: 0.01 } }],
    },
    {
      ...common,
      target: 'risk',
      models: [trees, { learner: 'linear-regression', params: { regParam: 0.01 } }],
    },
  ];
  const source = { path: writeCsv(scratch('customers.csv'), customers(400, 1)) };
  writeFileSync(scratch('spec.json'), JSON.stringify({ source, folds: 3, checks: false, experiments }));
  const result = await succeed('run', scratch('spec.json'), '--store', scratch('store'));
  return result.experiments.map(({ model }) => model.uri);
}

/** What `fanfold predict` adds to each row. */
export async function commandScores(scratch, modelFile, rows, ...flags) {
  const [input, out] = [writeCsv(`${scratch()}.csv`, rows), `${scratch()}.parquet`];
  await succeed('predict', modelFile, input, '--out', out, ...flags);
  return succeed('query', 'select * from data', '--source', out);
}

export function expectSameScores(actual, expected) {
  const added = (row) => Object.entries(row).filter(([name]) => /^(predic|probab|contrib)/.test(name));
  const near = ([name, value]) => [name, typeof value === 'number' ? expect.closeTo(value, 9) : value];
  expect(actual.map((row) => Object.fromEntries(added(row)))).toEqual(
    expected.map((row) => Object.fromEntries(added(row).map(near))),
  );
  expect(actual[0]).toHaveProperty('prediction');
}

export const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));
