// Explains the first rows of a spec's holdout, already in memory.
import { readFileSync } from 'node:fs';
import { selectRows } from '../../dist/src/columns/selection.js';
import { prepareExplainer } from '../../dist/src/model/explain/index.js';
import { readModelFile } from '../../dist/src/publish/model-file.js';
import { loadData, rootMeanSquare } from './problem.mjs';
import { now, since, WARM_UP_STRIDE } from './timing.mjs';

export async function run({ spec, modelFile, count }) {
  const { frame, target, train } = await loadData(spec);
  const model = readModelFile(readFileSync(modelFile), modelFile);
  const rows = selectRows(train.length, train.length + count);
  prepareExplainer(model)(frame, rows.subarray(0, count / WARM_UP_STRIDE));
  const start = now();
  const { base, byColumn } = prepareExplainer(model)(frame, rows);
  const elapsed = since(start);
  const sums = base.map((first, row) => [...byColumn.values()].reduce((sum, each) => sum + each[row], first));
  return { ...elapsed, rows: count, score: rootMeanSquare(sums, target.subarray(train.length)) };
}
