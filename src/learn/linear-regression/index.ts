import type { Learner } from '../learner.js';
import { familyMethods } from '../linear/family.js';
import { costOfPasses, refuseTooWide, widthOf } from '../linear/size.js';
import { CORRECTIONS, fitRegression, solverRuns } from './fit.js';
import { MOST_NORMAL_COLUMNS, type RegressionParams, regressionParams } from './params.js';

const USUAL_ITERATIONS = 50;
const SECONDS_PER_PRODUCT = 1e-9;

export const linearRegression: Learner<RegressionParams> = {
  tasks: ['regression'],
  params: regressionParams,
  ...familyMethods(fitRegression),
  refuse(params, size) {
    const width = widthOf(size, params.maxCategories);
    if (params.solver === 'normal' && width > MOST_NORMAL_COLUMNS) {
      return (
        `solver normal takes at most ${MOST_NORMAL_COLUMNS} columns, and one-hot encoding makes ${width}. ` +
        'Use solver auto, or lower maxCategories.'
      );
    }
    return refuseTooWide(params, size);
  },
  complexity: ({ regParam, elasticNetParam }) => (-regParam * (1 + elasticNetParam)) / 2,
  estimate(members, size) {
    const { maxCategories } = members[0];
    const width = widthOf(size, maxCategories);
    const runs = solverRuns(members).length;
    const vectors = 2 * CORRECTIONS + 12;
    if (width > MOST_NORMAL_COLUMNS) {
      return costOfPasses(size, { maxCategories, passes: runs * USUAL_ITERATIONS, vectors });
    }
    const gram = costOfPasses(size, {
      maxCategories,
      passes: 1 + (size.numeric + size.levels.length) / 2,
      vectors,
    });
    const products = runs * width ** 2 * Math.max(USUAL_ITERATIONS, width / 6);
    return { seconds: gram.seconds + products * SECONDS_PER_PRODUCT, bytes: gram.bytes + 12 * width ** 2 };
  },
};
