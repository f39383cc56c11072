// A forest on more rows than one task holds.
import type { ByDraws } from '../learner.js';
import { groveSizes, joinGroves } from '../trees/groves.js';
import type { ForestParams } from './params.js';

const MOST_ROUNDS = 16;

export const forestPasses: ByDraws<ForestParams> = {
  by: 'draws',
  trees: ({ numTrees }) => numTrees,
  // Draws that cover the rows once are enough.
  groves: (params, share) =>
    groveSizes(params.numTrees, Math.min(MOST_ROUNDS, 1 / share)).map((numTrees) => ({
      ...params,
      numTrees,
      minInstancesPerNode: Math.ceil(share * params.minInstancesPerNode),
      seed: undefined,
    })),
  join(groves) {
    const joined = joinGroves(groves);
    return { ...joined, scale: 1 / joined.trees.length };
  },
};
