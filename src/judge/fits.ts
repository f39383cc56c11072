// The work that a training thread can be given, by name.

import { checkExperiment } from './checks/check-experiment.js';
import { fitMember, refit } from './holdout/refit.js';
import { sumHoldout } from './passes/holdout-sums.js';
import { stepLinear, sumLinear } from './passes/linear.js';
import { onPiece } from './passes/on-piece.js';
import { drawRows, growBlock } from './passes/trees.js';
import { blend, scoreAtBestF1 } from './sweep/blend.js';
import { scoreFamily } from './sweep/score-family.js';

export const FITS = {
  scoreFamily,
  scoreAtBestF1,
  blend,
  fitMember,
  refit,
  checkExperiment,
  drawRows: onPiece(drawRows),
  growBlock,
  sumLinear: onPiece(sumLinear),
  stepLinear,
  sumHoldout: onPiece(sumHoldout),
};

export type Fits = typeof FITS;
