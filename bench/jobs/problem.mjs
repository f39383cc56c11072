import { assembleDataset } from '../../dist/src/dataset/assemble.js';
import { settleExperiment } from '../../dist/src/dataset/experiment.js';
import { extractChunk } from '../../dist/src/dataset/extract.js';
import { problemOf } from '../../dist/src/dataset/problems.js';
import { allNumbers } from '../../dist/src/features/column.js';
import { encode, fitEncoders } from '../../dist/src/features/encoders.js';
import { selectRows } from '../../dist/src/features/frame.js';
import { jobsOf } from '../../dist/src/pipeline/plans.js';
import { previewRun } from '../../dist/src/pipeline/preview.js';
import { parseSpec } from '../../dist/src/spec/parse.js';

/** The rows, folds and holdout that a run of the spec gives its first experiment. Training rows come first. */
export async function loadProblem(stated) {
  const spec = parseSpec(stated);
  const { ingested } = await previewRun(spec, { access: {}, now: new Date() });
  const { binding } = ingested;
  const read = await Promise.all(
    jobsOf(ingested).map(({ plan, window }) => extractChunk(plan, binding.extraction, window, {})),
  );
  const dataset = await assembleDataset(
    binding.extraction,
    binding.splits.holdout,
    read.map(({ summary }) => summary),
    read.map(({ chunk }) => chunk),
  );
  const { experiment } = settleExperiment({ spec, binding, dataset, rowsRead: dataset.frame.rows }, 0);
  return problemOf(dataset, experiment.goal, binding.splits, spec.seed);
}

/** Every feature as numbers, for a peer: a category is the rank of its frequency. */
export function numericColumns({ frame, features }) {
  const rows = selectRows(0, frame.rows);
  return encode(frame, rows, fitEncoders(frame, rows, features, Infinity)).features.map((feature) => ({
    values: feature.codes ?? allNumbers(feature.values),
    levels: feature.levels ?? 0,
  }));
}

export function rootMeanSquare(predictions, target) {
  const squares = predictions.reduce((sum, predicted, row) => sum + (predicted - target[row]) ** 2, 0);
  return Math.sqrt(squares / predictions.length);
}
