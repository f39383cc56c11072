// The ml-random-forest package, called as its own users call it. It has one thread.
import { RandomForestRegression } from 'ml-random-forest';
import { loadData, numericColumns, rootMeanSquare } from './problem.mjs';
import { now, since, WARM_UP_STRIDE } from './timing.mjs';

export async function run({ spec }) {
  const problem = await loadData(spec);
  const { numTrees, maxDepth } = spec.experiments[0].models[0].params;
  const columns = numericColumns(problem);
  const target = Array.from(problem.target);
  const rows = target.map((_, row) => columns.map(({ values }) => values[row]));

  const fitAndScore = (trainRows) => {
    const forest = new RandomForestRegression({
      nEstimators: numTrees,
      maxFeatures: columns.length,
      replacement: false,
      noOOB: true,
      seed: spec.seed,
      treeOptions: { maxDepth },
    });
    forest.train(rows.slice(0, trainRows), target.slice(0, trainRows));
    return rootMeanSquare(
      forest.predict(rows.slice(problem.train.length)),
      target.slice(problem.train.length),
    );
  };
  fitAndScore(Math.ceil(problem.train.length / WARM_UP_STRIDE));
  const start = now();
  const score = fitAndScore(problem.train.length);
  return { ...since(start), score, rows: problem.train.length };
}
