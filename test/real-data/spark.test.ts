// spark-peer.py recorded these values, by running Spark's own CrossValidator on the same rows and folds.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { readSpecFile } from '../../src/spec/file.js';
import { scratchFolder, testHost } from '../support/runs.js';
import { sharedFile } from './rows.js';

const recorded = JSON.parse(readFileSync(new URL('spark.expected.json', import.meta.url), 'utf8'));
const { run } = await testHost(scratchFolder()());

test.each(['linear', 'logistic'])(`the %s fold means are those of Spark ${recorded.spark}`, async (name) => {
  const spec = await readSpecFile(sharedFile(`specs/${recorded.spec}`));
  const result = await run({ ...spec, experiments: spec.experiments.filter((each) => each.name === name) });
  const [{ candidates, metric, holdout }] = result.experiments;
  const spark = recorded.experiments[name];
  expect([result.rows.train, candidates.length]).toEqual([spark.rows, spark.candidates.length]);
  for (const { params, mean } of spark.candidates) {
    const ours = candidates.find((each) =>
      Object.keys(params).every((key) => each.params[key] === params[key]),
    );
    expect(Math.abs(ours.mean - mean)).toBeLessThan(1e-6);
  }
  expect(Math.abs(holdout[metric] - spark.score)).toBeLessThan(1e-6);
});
