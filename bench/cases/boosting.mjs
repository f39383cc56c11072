import { inMemory, wholeRun } from '../harness/fanfold.mjs';
import { copies } from '../harness/sources.mjs';
import {
  AS_GOOD,
  atLeast,
  atMost,
  ratios,
  speedup,
  UNITS,
  under,
  valuesOf,
  verdict,
} from '../harness/verdicts.mjs';
import { withParams } from '../harness/workspace.mjs';
import { BOOSTERS, boosterSides, ONE_THREAD, OURS, twoThreads } from './shared.mjs';

const PEERS = { ...BOOSTERS, 'scikit-learn': 'sklearn' };

export const boostingSweep = {
  title: 'durations.json, 3 folds x depth [6, 8] x iterations [25, 50, 100], and the refit (RMSE)',
  repeats: 2,
  margin: 1,
  rivals: [Object.keys(PEERS)],
  sides(workspace) {
    const grid = { maxDepth: [6, 8], numIterations: [25, 50, 100] };
    const spec = { ...withParams(workspace.spec('durations'), grid), folds: { column: 'fold' } };
    return {
      [ONE_THREAD]: () => inMemory(workspace, spec, 1),
      [OURS]: () => inMemory(workspace, spec),
      ...boosterSides(workspace, () => spec, PEERS),
    };
  },
  judge: (sides) => [
    speedup(
      'Boosting sweep: speed against the fastest peer',
      sides[OURS],
      Object.keys(PEERS).map((name) => sides[name]),
      {
        target: atLeast(2),
        asGood: AS_GOOD.trees,
      },
    ),
    twoThreads('Boosting sweep', sides),
  ],
};

export const tenTimesTheRows = {
  title: 'the whole command of durations.json, on its file and on ten copies of it (RMSE)',
  repeats: 1,
  sides(workspace) {
    const spec = workspace.spec('durations');
    return {
      'One file': () => wholeRun(workspace, spec),
      'Ten copies': () =>
        wholeRun(workspace, { ...spec, source: { path: copies(workspace, spec.source.path, 10) } }),
    };
  },
  judge: ({ 'One file': one, 'Ten copies': ten }) => [
    verdict('Ten times the rows: time of the whole command', {
      values: ratios(ten, one),
      target: atMost(11),
      sides: [ten, one],
    }),
    verdict('Ten times the rows: time of the fit and its holdout score', {
      values: ratios(ten, one, ({ stages }) => stages.refit),
      target: atMost(11),
      sides: [ten, one],
    }),
    verdict('Ten times the rows: peak memory of the whole process', {
      values: valuesOf(ten, 'peakBytes'),
      unit: UNITS.bytes,
      target: under(1.5 * 2 ** 30),
      sides: [ten],
    }),
  ],
};
