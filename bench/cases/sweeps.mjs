// The sweeps on the tips table, against scikit-learn's GridSearchCV.
import { inMemory } from '../harness/fanfold.mjs';
import { python } from '../harness/peers.mjs';
import { AS_GOOD, atLeast, speedup } from '../harness/verdicts.mjs';
import { OURS, ourSides, twoThreads, WHOLE } from './shared.mjs';

/** Which of joblib's backends is faster depends on the learner, so both run. */
const BACKENDS = { 'scikit-learn, processes': 'loky', 'scikit-learn, threads': 'threading' };
const PEERS = Object.keys(BACKENDS);

const peerSides = (workspace, spec, learner) =>
  Object.fromEntries(
    PEERS.map((name) => [
      name,
      () => python(workspace, 'grid_search', spec, { learner, backend: BACKENDS[name] }),
    ]),
  );
const peersOf = (sides) => PEERS.map((name) => sides[name]);

export const forestSweep = {
  title: 'tips-forest.json, 3 folds x 4 forests, and the refit (RMSE)',
  rivals: [PEERS],
  sides(workspace) {
    const spec = workspace.spec('tips-forest');
    return { ...ourSides(workspace, spec), ...peerSides(workspace, spec, 'forest') };
  },
  judge: (sides) => [
    speedup('Forest sweep: speed against scikit-learn', sides[OURS], peersOf(sides), {
      target: atLeast(10),
      asGood: AS_GOOD.trees,
    }),
    speedup('Forest sweep: whole command against scikit-learn in memory', sides[WHOLE], peersOf(sides), {
      target: atLeast(4),
      asGood: AS_GOOD.trees,
    }),
    twoThreads('Forest sweep', sides),
  ],
};

function elasticNetSweep(learner, work, metric) {
  return {
    title: `"${learner}" of tips-others.json, 3 folds x 4 elastic nets, and the refit (${metric})`,
    rivals: [PEERS],
    sides(workspace) {
      const spec = workspace.spec('tips-others', learner);
      return { [OURS]: () => inMemory(workspace, spec), ...peerSides(workspace, spec, learner) };
    },
    judge: (sides) => [
      speedup(`${work}: speed against scikit-learn`, sides[OURS], peersOf(sides), {
        target: atLeast(5),
        asGood: AS_GOOD.linear,
      }),
    ],
  };
}

export const linearSweep = elasticNetSweep('linear', 'Linear sweep', 'RMSE');
export const logisticSweep = elasticNetSweep('logistic', 'Logistic sweep', 'log-loss');
