import { sumOver } from '../../support/arrays.js';
import type { Learner } from '../learner.js';
import { familyMethods } from '../linear/family.js';
import { costOfPasses, refuseTooWide } from '../linear/size.js';
import { fitLogistic, solverRuns } from './fit.js';
import { type LogisticParams, logisticParams, penaltyOf } from './params.js';
import { logisticPasses } from './passes.js';

/** Most fits converge in about this many passes, whatever maxIter allows. */
const USUAL_PASSES = 50;

export const logisticRegression: Learner<LogisticParams> = {
  tasks: ['classification'],
  params: logisticParams,
  ...familyMethods(fitLogistic),
  passes: logisticPasses,
  refuse(params, size) {
    const { regType, elasticNetParam, threshold } = params;
    if (regType && elasticNetParam !== 0 && !(regType === 'l1' && elasticNetParam === 1)) {
      return `regType ${regType} contradicts elasticNetParam ${elasticNetParam}. Give only one of them.`;
    }
    if (size.classes > 2 && threshold !== 0.5) {
      return `threshold applies to two classes, and this target has ${size.classes}. Leave it out.`;
    }
    return refuseTooWide(params, size);
  },
  complexity(params) {
    const { l1, l2 } = penaltyOf(params);
    return -(l1 + l2 / 2);
  },
  estimate(members, size) {
    // A strong penalty makes the problem round, and few passes then reach each digit of the tolerance.
    const passesOf = (params: LogisticParams): number =>
      Math.min(
        params.maxIter + 2,
        USUAL_PASSES,
        Math.max(1, -Math.log10(params.tol)) *
          Math.sqrt(1 + 1 / (Math.max(2, size.classes) * penaltyOf(params).l2)),
      );
    return costOfPasses(size, {
      maxCategories: members[0].maxCategories,
      passes: sumOver(solverRuns(members), (group) => Math.max(...group.map((at) => passesOf(members[at])))),
      vectors: 2 * Math.max(...members.map((params) => params.corrections)) + 12,
    });
  },
};
