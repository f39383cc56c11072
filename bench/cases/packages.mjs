// The two JavaScript packages that Fanfold does not use by default, at sizes that they can finish, on one thread.
import { ingest, inMemory } from '../harness/fanfold.mjs';
import { runJob } from '../harness/processes.mjs';
import { rewritten } from '../harness/sources.mjs';
import { AS_GOOD, ratios, speedup, unlessSame, verdict } from '../harness/verdicts.mjs';
import { withParams } from '../harness/workspace.mjs';
import { OURS } from './shared.mjs';

export const mlRandomForest = {
  title: '25 trees of depth 10 on about 1,000 rows of the tips table, on one thread (RMSE)',
  repeats: 2,
  sides(workspace) {
    // The package cannot draw features for each node, so both sides use them all.
    const params = { numTrees: 25, maxDepth: 10, featureSubsetStrategy: 'all' };
    const spec = {
      ...withParams(workspace.spec('tips-forest'), params),
      folds: 0,
      sample: { fraction: 0.0134 },
    };
    return {
      [OURS]: () => inMemory(workspace, spec, 1),
      'ml-random-forest': () => runJob('ml-random-forest', { spec }),
    };
  },
  judge: (sides) => [
    speedup('One small forest: speed against `ml-random-forest`', sides[OURS], [sides['ml-random-forest']], {
      asGood: AS_GOOD.trees,
    }),
  ],
};

export const parquetjsLite = {
  title: 'the columns of tips.parquet that tips-forest.json needs, on one thread',
  sides(workspace) {
    const spec = workspace.spec('tips-forest');
    const [{ target, numeric, categorical }] = spec.experiments;
    const columns = [target, ...numeric, ...categorical, 'is_holdout', 'fold'];
    // The package cannot read the file's own zstd, so both sides read a copy with snappy.
    const file = () => rewritten(workspace, [spec.source.path], 'tips.parquet');
    const warmUp = () => rewritten(workspace, [spec.source.path], 'tips.parquet', 5_000);
    return {
      [OURS]: async () => ingest(workspace, { ...spec, source: { path: await file() } }, await warmUp(), 1),
      'parquetjs-lite': async () =>
        runJob('parquetjs-lite', { file: await file(), columns, warmUp: await warmUp() }),
    };
  },
  judge: ({ [OURS]: ours, 'parquetjs-lite': peer }) => [
    verdict('One small file: speed of ingest against reading with `parquetjs-lite`', {
      values: ratios(peer, ours),
      sides: [ours, peer],
      flaw: unlessSame(ours, peer, 'rows'),
    }),
  ],
};
