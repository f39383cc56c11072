import { rmSync } from 'node:fs';
import { boostedModel, command } from '../harness/fanfold.mjs';
import { python } from '../harness/peers.mjs';
import { runJob } from '../harness/processes.mjs';
import { AS_GOOD, atLeast, speedup, UNITS, valuesOf, verdict } from '../harness/verdicts.mjs';
import { THREADS } from '../harness/workspace.mjs';
import { OURS, WHOLE } from './shared.mjs';

async function predictCommand(workspace, input) {
  const { store, name } = await boostedModel(workspace);
  const out = workspace.newPath('scored.parquet');
  const { output, ...sample } = await command(workspace, [
    'predict',
    name,
    input,
    '--out',
    out,
    '--store',
    store,
  ]);
  rmSync(out);
  return { ...sample, rows: output.rows };
}

const rowsASecond = (work, side) =>
  verdict(work, {
    values: valuesOf(side, ({ rows, seconds }) => rows / seconds),
    unit: UNITS.count,
    sides: [side],
  });

export const batchScoring = {
  title: "every row of durations.parquet, with each side's own boosted model (holdout RMSE)",
  sides(workspace) {
    const spec = workspace.spec('durations');
    const peerModel = workspace.newPath('xgboost.json');
    return {
      [WHOLE]: () => predictCommand(workspace, spec.source.path),
      [OURS]: async () =>
        runJob('score', { spec, modelFile: (await boostedModel(workspace)).uri, threads: THREADS }),
      XGBoost: () => python(workspace, 'scoring', spec, { modelFile: peerModel }),
    };
  },
  judge: (sides) => [
    speedup('Batch scoring: speed against XGBoost', sides[OURS], [sides.XGBoost], {
      target: atLeast(1),
      asGood: AS_GOOD.trees,
    }),
    rowsASecond('Batch scoring: rows a second in memory', sides[OURS]),
    rowsASecond('Batch scoring: rows a second of `fanfold predict`, parquet to parquet', sides[WHOLE]),
  ],
};
