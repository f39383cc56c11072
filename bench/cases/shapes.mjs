// One boosted fit on each of six shapes of table, against the faster of XGBoost and LightGBM.
import { inMemory } from '../harness/fanfold.mjs';
import { syntheticSpec } from '../harness/synthetic.mjs';
import { AS_GOOD, atLeast, speedup } from '../harness/verdicts.mjs';
import { withParams } from '../harness/workspace.mjs';
import { BOOSTERS, boosterSides, OURS } from './shared.mjs';

const SHAPES = {
  durations: { words: 'The durations table', trees: 100, depth: 8 },
  wide: {
    words: 'Synthetic, 200,000 rows of 200 numbers, two classes',
    table: { rows: 200_000, columns: 200, kind: 'numbers', classes: 2 },
    trees: 60,
  },
  categories: {
    words: 'Synthetic, 500,000 rows of 16 categories of up to 200 levels, two classes',
    table: { rows: 500_000, columns: 16, kind: 'categories', classes: 2 },
    trees: 100,
  },
  classes: {
    words: 'Synthetic, 150,000 rows of 30 numbers, eight classes',
    table: { rows: 150_000, columns: 30, kind: 'numbers', classes: 8 },
    trees: 30,
  },
  small: {
    words: 'Synthetic, 5,000 rows of 30 numbers',
    table: { rows: 5000, columns: 30, kind: 'numbers' },
    trees: 1000,
  },
  sparse: {
    words: 'Synthetic, 100,000 rows of 500 numbers, 98% zeros, two classes',
    table: { rows: 100_000, columns: 500, kind: 'sparse', classes: 2 },
    trees: 100,
  },
};

function shapeCase({ words, table, trees, depth = 6 }) {
  const params = { maxBins: 255, numIterations: trees, maxDepth: depth, learningRate: 0.1 };
  const specOf = async (workspace) =>
    table
      ? syntheticSpec(workspace, table, { learner: 'gradient-boosting', params })
      : withParams(workspace.spec('durations'), params);
  return {
    title: `${words}; ${trees} iterations of depth ${depth} (${table?.classes ? 'log-loss' : 'RMSE'})`,
    rivals: [Object.keys(BOOSTERS)],
    sides: (workspace) => ({
      [OURS]: async () => inMemory(workspace, await specOf(workspace)),
      ...boosterSides(workspace, () => specOf(workspace)),
    }),
    judge: ({ [OURS]: ours, ...peers }) => [
      speedup(`${words}: speed against the faster peer`, ours, Object.values(peers), {
        target: atLeast(2.5),
        asGood: AS_GOOD.trees,
      }),
    ],
  };
}

/** `--only shapes` names them all. */
export const shapes = Object.fromEntries(
  Object.entries(SHAPES).map(([name, shape]) => [`shapes/${name}`, shapeCase(shape)]),
);
