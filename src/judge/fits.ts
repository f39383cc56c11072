// The work that a training thread can be given, by name.

import { checkExperiment } from './checks/check-experiment.js';
import { fitMember, refit } from './holdout/refit.js';
import { blend, scoreAtBestF1 } from './sweep/blend.js';
import { scoreFamily } from './sweep/score-family.js';

export const FITS = { scoreFamily, scoreAtBestF1, blend, fitMember, refit, checkExperiment };

export type Fits = typeof FITS;
