import type { Learner } from '../learner.js';
import { familyMethods } from '../linear/family.js';
import { costOfPasses, refuseTooWide } from '../linear/size.js';
import { fitSgd, solverRuns } from './fit.js';
import { type SgdParams, sgdParams } from './params.js';

export const linearSgd: Learner<SgdParams> = {
  tasks: ['regression'],
  params: sgdParams,
  ...familyMethods(fitSgd),
  refuse: refuseTooWide,
  complexity: ({ regParam, regType }) => (regType === 'none' ? 0 : -regParam),
  estimate(members, size) {
    const longest = (group: number[]): number =>
      Math.max(...group.map((member) => members[member].numIterations));
    return costOfPasses(size, {
      maxCategories: members[0].maxCategories,
      passes: solverRuns(members).reduce((total, group) => total + longest(group) + group.length + 2, 0),
      vectors: 8,
    });
  },
};
