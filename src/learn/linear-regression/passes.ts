// Linear regression on more rows than one task holds: from their Gram matrix, or by guided steps if that is too large.
import type { BySums } from '../learner.js';
import { modelAt } from '../linear/coordinates.js';
import { designOf, deviationOf, deviationsOf } from '../linear/design.js';
import { elasticNet } from '../linear/elastic-net.js';
import { guidedStep, sumSlopes } from '../linear/guided-step.js';
import { halfSquaredError } from '../linear/pass.js';
import { readTotals, sumColumns, type Totals, weightsAbout } from '../linear/row-sums.js';
import { shapeOf } from '../linear/size.js';
import { fitRegression } from './fit.js';
import { type Gram, gramOf } from './gram.js';
import type { RegressionParams } from './params.js';

/** Each task of a pass stores a matrix, which at this width is 8 MB. */
const MOST_GRAM_COLUMNS = 1024;

export const regressionPasses: BySums<RegressionParams> = {
  by: 'sums',
  isDirect: ({ maxCategories }, size) => shapeOf(size, maxCategories).width <= MOST_GRAM_COLUMNS,
  summarise(rows, _, model) {
    const { design, sums } = sumColumns(rows, model);
    const { width } = design;
    if (width > MOST_GRAM_COLUMNS)
      return Float64Array.from([...sums, ...sumSlopes(design, model, halfSquaredError)]);
    const { covariances, withTarget } = gramOf(design, weightsAbout(model, design.means)[width]);
    const all = new Float64Array(sums.length + width * (width + 1));
    all.set(sums);
    for (const [i, row] of [...covariances, withTarget].entries()) all.set(row, sums.length + i * width);
    return all;
  },

  improve(rows, params, state, sums, context) {
    const sample = designOf(rows);
    const totals = readTotals(sample, state.model, sums);
    const { design, target } = totals;
    if (design.width <= MOST_GRAM_COLUMNS) {
      const [fitted] = fitRegression(rows, [params], context, { design, target, gram: centredGram(totals) });
      if ('error' in fitted) throw fitted.error;
      return { model: fitted.model, isDone: totals.isFilledRightly };
    }
    // The penalty of fit.ts, restated for a target in its own units.
    const kind = params.solver === 'l-bfgs' ? 'sample' : 'population';
    const unit = deviationOf(design, target.squares, kind) || Math.abs(target.mean) || 1;
    const net = elasticNet(design, deviationsOf(design, kind), {
      ...params,
      l1: params.regParam * params.elasticNetParam,
      l2: (params.regParam / unit) * (1 - params.elasticNetParam),
    });
    return guidedStep(
      {
        sample,
        totals,
        net,
        slabLoss: halfSquaredError,
        curvature: 1,
        stopping: params,
        modelAt: (point) => modelAt(net.coordinates, point, 'identity'),
      },
      state,
    );
  },
};

function centredGram({ design: { width, total }, shifts, rest }: Totals): Gram {
  const rowAt = (i: number): Float64Array =>
    rest.subarray(i * width, (i + 1) * width).map((sum, j) => sum / total - shifts[i] * shifts[j]);
  return { covariances: Array.from({ length: width }, (_, i) => rowAt(i)), withTarget: rowAt(width) };
}
