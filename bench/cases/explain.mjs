import { boostedModel } from '../harness/fanfold.mjs';
import { python } from '../harness/peers.mjs';
import { runJob } from '../harness/processes.mjs';
import { AS_GOOD, atLeast, speedup } from '../harness/verdicts.mjs';
import { OURS } from './shared.mjs';

const count = 4000;

export const explanations = {
  title:
    "4,000 held-out rows of durations.parquet, with each side's own boosted model, on one thread (RMSE of the sums)",
  sides(workspace) {
    const spec = workspace.spec('durations');
    const peerModel = workspace.newPath('xgboost.json');
    return {
      [OURS]: async () => runJob('explain', { spec, modelFile: (await boostedModel(workspace)).uri, count }),
      XGBoost: () => python(workspace, 'explain', spec, { modelFile: peerModel, count }),
    };
  },
  judge: (sides) => [
    speedup("Explanations: speed against XGBoost's `pred_contribs`", sides[OURS], [sides.XGBoost], {
      target: atLeast(1),
      asGood: AS_GOOD.trees,
    }),
  ],
};
