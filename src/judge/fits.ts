// The work that a training thread can be given, by name.

import { checkExperiment } from './checks/check-experiment.js';
import { refit } from './holdout/refit.js';
import { scoreFamily } from './sweep/score-family.js';

export const FITS = { scoreFamily, refit, checkExperiment };

export type Fits = typeof FITS;
