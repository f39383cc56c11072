// Boosting on more rows than one task holds.
import type { ByDraws } from '../learner.js';
import { groveSizes, joinGroves } from '../trees/groves.js';
import type { BoostingParams } from './params.js';

/** More rounds follow the gradients more closely, and each costs a pass. */
const MOST_ROUNDS = 20;

export const boostingPasses: ByDraws<BoostingParams> = {
  by: 'draws',
  refuse({ method, earlyStoppingRounds }) {
    if (method === 'spark') return 'method spark needs all its rows in one task: use method newton';
    return earlyStoppingRounds
      ? 'earlyStoppingRounds needs all its rows in one task: list some values of numIterations instead'
      : undefined;
  },
  trees: ({ numIterations }, outputs) => numIterations * outputs,
  // Draws that cover the rows twice are enough.
  groves: (params, share) =>
    groveSizes(params.numIterations, Math.min(MOST_ROUNDS, 2 / share)).map((numIterations) => ({
      ...params,
      numIterations,
      seed: undefined,
    })),
  pull({ lossType, huberDelta = 1 }) {
    if (lossType === 'absolute' || lossType === 'quantile') return () => 1;
    const most = lossType === 'huber' ? huberDelta : Infinity;
    return (error) => Math.min(most, Math.abs(error));
  },
  join: joinGroves,
};
