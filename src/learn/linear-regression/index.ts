import type { Learner } from '../learner.js';
import { familyMethods } from '../linear/family.js';
import { costOfPasses, refuseTooWide, shapeOf } from '../linear/size.js';
import { CORRECTIONS, fitRegression, solverRuns } from './fit.js';
import { MOST_NORMAL_COLUMNS, type RegressionParams, regressionParams } from './params.js';
import { regressionPasses } from './passes.js';
import { routeOf, USUAL_ITERATIONS } from './route.js';

const SECONDS_PER_PRODUCT = 1e-9;

export const linearRegression: Learner<RegressionParams> = {
  tasks: ['regression'],
  params: regressionParams,
  ...familyMethods(fitRegression),
  passes: regressionPasses,
  refuse(params, size) {
    const { width } = shapeOf(size, params.maxCategories);
    if (params.solver === 'normal' && width > MOST_NORMAL_COLUMNS) {
      return (
        `solver normal takes at most ${MOST_NORMAL_COLUMNS} columns, and these features make ${width}. ` +
        'Use solver auto, or lower maxCategories.'
      );
    }
    return refuseTooWide(params, size);
  },
  complexity: ({ regParam, elasticNetParam }) => (-regParam * (1 + elasticNetParam)) / 2,
  estimate(members, size) {
    const { maxCategories } = members[0];
    const shape = shapeOf(size, maxCategories);
    const runs = solverRuns(members);
    const gramRuns = runs.filter(([member]) => routeOf(members[member], shape).gram).length;
    const gramPasses = gramRuns > 0 ? 1 + shape.entries / 2 : 0;
    const { seconds, bytes } = costOfPasses(size, {
      maxCategories,
      passes: gramPasses + (runs.length - gramRuns) * USUAL_ITERATIONS,
      vectors: 2 * CORRECTIONS + 12,
    });
    const cells = gramRuns > 0 ? shape.width ** 2 : 0;
    const products = gramRuns * cells * Math.max(USUAL_ITERATIONS, shape.width / 6);
    return { seconds: seconds + products * SECONDS_PER_PRODUCT, bytes: bytes + 12 * cells };
  },
};
