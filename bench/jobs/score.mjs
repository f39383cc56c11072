// Scores every row of a spec, already in memory, with the predictor behind `fanfold predict`.
import { readFileSync } from 'node:fs';
import { selectRows } from '../../dist/src/columns/selection.js';
import { KERNELS } from '../../dist/src/encode/accelerator.js';
import { preparePredictor } from '../../dist/src/model/predict.js';
import { readModelFile } from '../../dist/src/publish/model-file.js';
import { loadData, rootMeanSquare } from './problem.mjs';
import { now, since, WARM_UP_STRIDE } from './timing.mjs';

export async function run({ spec, modelFile, threads }) {
  const { frame, target, train } = await loadData(spec);
  const predict = preparePredictor(readModelFile(readFileSync(modelFile), modelFile), KERNELS);
  predict(frame, selectRows(0, Math.ceil(frame.rows / WARM_UP_STRIDE)), threads);
  const start = now();
  const predictions = predict(frame, selectRows(0, frame.rows), threads);
  return {
    ...since(start),
    rows: frame.rows,
    score: rootMeanSquare(predictions.subarray(train.length), target.subarray(train.length)),
  };
}
