// The sides that several cases share.
import { inMemory, wholeRun } from '../harness/fanfold.mjs';
import { python } from '../harness/peers.mjs';
import { atLeast, ratios, unlessSame, verdict } from '../harness/verdicts.mjs';

export const OURS = 'Fanfold';
export const WHOLE = 'Fanfold, whole command';
export const ONE_THREAD = 'Fanfold, 1 thread';

export const BOOSTERS = { XGBoost: 'xgboost', LightGBM: 'lightgbm' };

/** The boosting libraries, which also grow forests. `specOf` may take time, so it waits for the first turn. */
export function boosterSides(workspace, specOf, libraries = BOOSTERS) {
  return Object.fromEntries(
    Object.entries(libraries).map(([name, library]) => [
      name,
      async () => python(workspace, 'boosting', await specOf(), { library }),
    ]),
  );
}

export function ourSides(workspace, spec) {
  return {
    [ONE_THREAD]: () => inMemory(workspace, spec, 1),
    [WHOLE]: () => wholeRun(workspace, spec),
    [OURS]: () => inMemory(workspace, spec),
  };
}

export function twoThreads(work, { [OURS]: two, [ONE_THREAD]: one }) {
  return verdict(`${work}: speed on 2 threads against 1`, {
    values: ratios(one, two),
    target: atLeast(1.7),
    sides: [two, one],
    flaw: unlessSame(one, two, 'score'),
  });
}
