import { Blocks } from '../linear/blocks.js';
import type { Design } from '../linear/design.js';
import { type Loss, sumColumnProducts } from '../linear/pass.js';
import { dot } from '../linear/vectors.js';

/** All that least squares needs of the rows: mean products of the centred columns and the centred target. */
export interface Gram {
  /** Column by column. */
  covariances: Float64Array[];
  withTarget: Float64Array;
}

export function gramOf(design: Design, targetMean: number): Gram {
  const { width, numeric, train } = design;
  const blocks = new Blocks(design, numeric.length + 1, 'one', targetMean);
  const sums = new Float64Array(blocks.outputs * (width + 1));
  blocks.claim();
  sumColumnProducts(blocks, sums, (block) => block.columns);
  const meanProducts = (vector: number): Float64Array =>
    sums.subarray(vector * (width + 1), vector * (width + 1) + width).map((sum) => sum / train.rows);

  const cells = new Float64Array(width * width);
  const covariances = Array.from({ length: width }, (_, i) => cells.subarray(i * width, (i + 1) * width));
  numeric.forEach(({ column }, index) => {
    meanProducts(index).forEach((covariance, other) => {
      covariances[column][other] = covariance;
      covariances[other][column] = covariance;
    });
  });
  fillOneHotPairs(design, covariances);
  return { covariances, withTarget: meanProducts(numeric.length) };
}

function fillOneHotPairs({ categorical, means, train }: Design, covariances: Float64Array[]): void {
  for (const [index, first] of categorical.entries()) {
    for (const second of categorical.slice(index)) {
      const counts = first === second ? undefined : countPairs(first, second, train.rows);
      for (let a = 0, i = first.column; a < first.levels; a++, i++) {
        for (let b = 0, j = second.column; b < second.levels; b++, j++) {
          const together = counts ? counts[a * second.levels + b] / train.rows : +(a === b) * means[i];
          covariances[i][j] = together - means[i] * means[j];
          covariances[j][i] = covariances[i][j];
        }
      }
    }
  }
}

type Categorical = Design['categorical'][number];

function countPairs(first: Categorical, { codes, levels }: Categorical, rows: number): Int32Array {
  const counts = new Int32Array(first.levels * levels);
  const firstCodes = first.codes;
  for (let row = 0; row < rows; row++) counts[firstCodes[row] * levels + codes[row]]++;
  return counts;
}

/** Half the mean squared error, without a pass over the rows. */
export function gramLoss(
  { covariances, withTarget }: Gram,
  target: { mean: number; variance: number },
): Loss {
  const width = withTarget.length;
  return (weights, gradient) => {
    const offset = weights[width] - target.mean;
    let twiceLoss = target.variance + offset * offset;
    for (let i = 0; i < width; i++) {
      gradient[i] = dot(covariances[i], weights) - withTarget[i];
      twiceLoss += weights[i] * (gradient[i] - withTarget[i]);
    }
    gradient[width] = offset;
    return twiceLoss / 2;
  };
}
