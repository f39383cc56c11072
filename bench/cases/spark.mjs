import { wholeRun } from '../harness/fanfold.mjs';
import { runPython } from '../harness/peers.mjs';
import { AS_GOOD, speedup } from '../harness/verdicts.mjs';
import { WHOLE } from './shared.mjs';

export const spark = {
  title: 'the forest sweep of tips-forest.json, from its file to the holdout score (RMSE of the tip)',
  repeats: 1,
  sides: (workspace) => ({
    [WHOLE]: () => wholeRun(workspace, workspace.spec('tips-forest')),
    'Spark, warm': () => runPython(workspace, { spec: workspace.spec('tips-forest') }, 'spark.py'),
  }),
  judge({ [WHOLE]: ours, 'Spark, warm': peer }) {
    const name = ['Spark', peer.samples[0]?.version].join(' ').trim();
    const work = `Forest sweep: speed of the whole command against ${name}, warm`;
    return [speedup(work, ours, [peer], { asGood: AS_GOOD.trees })];
  },
};
