// Scores every row of a spec, already in memory, with the scorer behind `fanfold predict`.
import { readFileSync } from 'node:fs';
import { readModelFile } from '../../dist/src/publish/model-file.js';
import { createScorer } from '../../dist/src/score/scorer.js';
import { loadData, rootMeanSquare } from './problem.mjs';
import { now, since, WARM_UP_STRIDE } from './timing.mjs';

export async function run({ spec, modelFile, threads }) {
  const { frame, target, train } = await loadData(spec);
  const scorer = createScorer(readModelFile(readFileSync(modelFile), modelFile));
  scorer.predict({ ...frame, rows: Math.ceil(frame.rows / WARM_UP_STRIDE) }, threads);
  const start = now();
  const predictions = scorer.predict(frame, threads);
  return {
    ...since(start),
    rows: frame.rows,
    score: rootMeanSquare(predictions.subarray(train.length), target.subarray(train.length)),
  };
}
