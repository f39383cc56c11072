import { inMemory } from '../harness/fanfold.mjs';
import { atMost, ratios, UNITS, verdict } from '../harness/verdicts.mjs';
import { withExperiment } from '../harness/workspace.mjs';

const GRID = {
  maxDepth: [3, 4, 6, 8],
  learningRate: [0.03, 0.1, 0.3],
  minInstancesPerNode: [1, 20, 100],
  numIterations: [25, 50, 100],
};

export const halving = {
  title: '108 boosted candidates on the tips table, 3 folds, and the refit (RMSE)',
  repeats: 2,
  sides(workspace) {
    const models = [{ learner: 'gradient-boosting', params: GRID }];
    const search = (method) =>
      inMemory(workspace, withExperiment(workspace.spec('tips-forest'), { models, search: { method } }));
    return { Halving: () => search('halving'), 'Full grid': () => search('grid') };
  },
  judge({ Halving: halved, 'Full grid': full }) {
    const sides = [halved, full];
    const gap = (work, field) =>
      verdict(work, {
        values: ratios(halved, full, field).map((ratio) => ratio - 1),
        unit: UNITS.percent,
        target: atMost(0.005),
        sides,
      });
    return [
      gap("Halving: winner's cross-validated RMSE above the full grid's", 'foldScore'),
      gap("Halving: winner's holdout RMSE above the full grid's", 'score'),
      verdict("Halving: CPU time against the full grid's", {
        values: ratios(halved, full, 'cpuSeconds'),
        target: atMost(1 / 3),
        sides,
      }),
    ];
  },
};
