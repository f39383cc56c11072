// The sweeps on the tips table, against scikit-learn's GridSearchCV, and the forests of the boosting libraries.
import { inMemory } from '../harness/fanfold.mjs';
import { python } from '../harness/peers.mjs';
import { copies } from '../harness/sources.mjs';
import { AS_GOOD, atLeast, ratios, speedup, unlessSame, verdict } from '../harness/verdicts.mjs';
import { BOOSTERS, boosterSides, OURS, ourSides, twoThreads, WHOLE } from './shared.mjs';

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

const FORESTS = [...PEERS, ...Object.keys(BOOSTERS)];

export const forestSweep = {
  title: 'tips-forest.json, 3 folds x 4 forests, and the refit (RMSE)',
  rivals: [PEERS, Object.keys(BOOSTERS)],
  sides(workspace) {
    const spec = workspace.spec('tips-forest');
    return {
      ...ourSides(workspace, spec),
      ...peerSides(workspace, spec, 'forest'),
      ...boosterSides(workspace, () => spec),
    };
  },
  judge: (sides) => [
    speedup(
      'Forest sweep: speed against the fastest peer',
      sides[OURS],
      FORESTS.map((name) => sides[name]),
      {
        asGood: AS_GOOD.trees,
      },
    ),
    speedup("Forest sweep: speed against scikit-learn's exact splitter", sides[OURS], peersOf(sides), {
      target: atLeast(10),
      asGood: AS_GOOD.trees,
    }),
    speedup('Forest sweep: whole command against that splitter in memory', sides[WHOLE], peersOf(sides), {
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

/** Shows how much of a short sweep's ratio is a fixed cost. These have no target. */
export const largerSweeps = {
  title: 'the linear and the forest sweep on ten copies of the tips table (RMSE)',
  rivals: [PEERS],
  sides(workspace) {
    const tenfold = (spec) => ({ ...spec, source: { path: copies(workspace, spec.source.path, 10) } });
    const linear = () => tenfold(workspace.spec('tips-others', 'linear'));
    const forest = () => tenfold(workspace.spec('tips-forest'));
    return {
      'Forest, 1 thread': () => inMemory(workspace, forest(), 1),
      Forest: () => inMemory(workspace, forest()),
      [OURS]: () => inMemory(workspace, linear()),
      ...peerSides(workspace, linear(), 'linear'),
    };
  },
  judge({ Forest: two, 'Forest, 1 thread': one, ...sides }) {
    return [
      speedup('Linear sweep on ten times the rows: speed against scikit-learn', sides[OURS], peersOf(sides), {
        asGood: AS_GOOD.linear,
      }),
      verdict('Forest sweep on ten times the rows: speed on 2 threads against 1', {
        values: ratios(one, two),
        sides: [two, one],
        flaw: unlessSame(one, two, 'score'),
      }),
    ];
  },
};
