// A damaged or missing intermediate result is computed again. A task does so for its own results, before it calls
// them reused. A reader that finds one lost later has the pipeline begin again: plans stand and sound results are
// reused, so only the lost work is done twice.
import type { CreateOptions } from '../../store/store.js';
import { FanfoldError } from '../../support/errors.js';
import type { Pipeline } from './steps.js';

const LOST_WORK = 'lost-work';
const MOST_RESTARTS = 3;

export const DISPOSABLE: CreateOptions = { isDisposable: true };

/** Hears of a damaged blob that is about to be replaced. */
export type OnDamage = (uri: string) => Promise<void>;

export function lostWork(uri: string, state: 'missing' | 'damaged'): FanfoldError {
  return new FanfoldError(
    LOST_WORK,
    `The intermediate result ${uri} is ${state}, though it was computed again. Check the store's disk, and start the run again.`,
  );
}

/** As deterministic as the pipeline itself, so that it may be replayed. */
export function withRepairs<Name extends string>(
  begin: (id: string) => Pipeline<Name>,
): (id: string) => Pipeline<Name> {
  return function* (id) {
    let pipeline = begin(id);
    let turn = pipeline.next();
    for (let restarts = 0; !turn.done; ) {
      const outcome = yield turn.value;
      if (!outcome.ok && outcome.failure.code === LOST_WORK && restarts++ < MOST_RESTARTS) {
        pipeline = begin(id);
        turn = pipeline.next();
      } else turn = pipeline.next(outcome);
    }
    return turn.value;
  };
}
