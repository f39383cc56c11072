// How a candidate's training is divided into rounds, and which candidates cannot be.
import { learnerNamed } from '../../learn/index.js';
import { type Candidate, fullParams, isLinear } from '../../spec/candidates.js';

/** More blocks follow the gradients more closely, and each costs a pass. */
const MOST_BLOCKS = { 'gradient-boosting': 20, 'random-forest': 16 };

/** A block has the room of the search's whole sample, less a margin for a draw that overshoots. */
export const drawnShare = (sampleShare: number, trainingShare: number): number =>
  Math.min(1, (0.9 * sampleShare) / trainingShare);

/** The trees of each round. Undefined for a learner that grows none in blocks. */
export function blocksOf({ learner, params }: Candidate, share: number): number[] | undefined {
  if (learner !== 'gradient-boosting' && learner !== 'random-forest') return undefined;
  const { numIterations, numTrees } = fullParams({ learner, params }) as {
    numIterations: number;
    numTrees?: number;
  };
  const trees = numTrees ?? numIterations;
  // A forest of one tree has other defaults. Samples that cover the rows once are enough for it, and twice for boosting.
  const most = Math.min(Math.floor(trees / 2), Math.ceil((numTrees ? 1 : 2) / share));
  const count = Math.max(1, Math.min(MOST_BLOCKS[learner], most));
  return Array.from(
    { length: count },
    (_, block) => Math.ceil(((block + 1) * trees) / count) - Math.ceil((block * trees) / count),
  );
}

/** Why a candidate cannot be trained in passes, if it cannot. */
export function obstacleToPasses(candidate: Candidate): string | undefined {
  const { method, earlyStoppingRounds } = fullParams(candidate) as {
    method?: string;
    earlyStoppingRounds?: number;
  };
  if (method === 'spark') return 'method spark needs all its rows in one task: use method newton';
  if (earlyStoppingRounds)
    return 'earlyStoppingRounds needs all its rows in one task: list some values of numIterations instead';
  if (blocksOf(candidate, 1) || learnerNamed(candidate.learner).passes) return undefined;
  return `${candidate.learner} needs all its rows in one task: use ${isLinear(candidate) ? 'linear-regression or logistic-regression' : 'random-forest'}`;
}
