// What the sweeps measure: Fanfold in memory, on one thread, and as a command.
import { inMemory, wholeRun } from '../harness/fanfold.mjs';
import { atLeast, ratios, unlessSame, verdict } from '../harness/verdicts.mjs';

export const OURS = 'Fanfold';
export const WHOLE = 'Fanfold, whole command';
export const ONE_THREAD = 'Fanfold, 1 thread';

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
