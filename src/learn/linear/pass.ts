import { type Block, type Blocks, COLUMN_BYTES } from './blocks.js';
import { forEachLevel } from './bundles.js';

/**
 * Weights or gradients have `width + 1` numbers for each output: one for each column, and then the intercept.
 * A loss takes such weights, writes its gradient and returns its value.
 */
export type Loss = (weights: Float64Array, gradient: Float64Array) => number;

/** Sums a block's loss by weight from the margins, and replaces each margin with its row's unweighted derivative. */
export type BlockLoss = (blocks: Blocks, block: Block) => number;

export const halfSquaredError: BlockLoss = ({ kernel, margins, scratch }, { target, weights, rows }) => {
  kernel.addScaled(margins, target, -1, rows);
  if (weights) kernel.multiply(scratch, margins, weights, rows);
  return kernel.dot(margins, weights ? scratch : margins, rows) / 2;
};

export const logLoss: BlockLoss = ({ kernel, margins, scratch, outputs }, { target, weights, rows }) =>
  outputs === 1
    ? kernel.logisticLoss(margins, target, weights, scratch, rows)
    : kernel.softmaxLoss(margins, COLUMN_BYTES, outputs, target, weights, scratch, rows);

/** The mean loss of weights on the centred columns. Each call is one pass over the rows. */
export function meanLoss(blocks: Blocks, blockLoss: BlockLoss): Loss {
  const { total } = blocks.design;
  return (weights, gradient) => {
    blocks.claim();
    const intercepts = loadCellWeights(blocks, weights);
    let sum = 0;
    sumColumnProducts(blocks, gradient, (block) => {
      computeMargins(blocks, block, weights, intercepts);
      sum += blockLoss(blocks, block);
      return blocks.margins;
    });
    for (let i = 0; i < gradient.length; i++) gradient[i] /= total;
    return sum / total;
  };
}

/** One-hot and sparse columns cannot be centred in place, so this returns intercepts that make up for it. */
function loadCellWeights(blocks: Blocks, weights: Float64Array): number[] {
  const { width, means, categorical, sparse } = blocks.design;
  return Array.from({ length: blocks.outputs }, (_, output) => {
    const own = weights.subarray(output * (width + 1));
    const table = blocks.view(blocks.cellWeights + output * blocks.cellCount * 8, blocks.cellCount).fill(0);
    forEachLevel(blocks.bundles, (cell, column) => {
      table[cell] += own[column];
    });
    let intercept = own[width];
    for (const { column, levels } of categorical) {
      for (let i = column; i < column + levels; i++) intercept -= own[i] * means[i];
    }
    let cell = blocks.firstSparseCell;
    for (const { column, width: count } of sparse) {
      for (let i = column; i < column + count; i++) {
        table[cell++] = own[i];
        intercept -= own[i] * means[i];
      }
    }
    return intercept;
  });
}

function computeMargins(blocks: Blocks, block: Block, weights: Float64Array, intercepts: number[]): void {
  const { kernel, design, bundles } = blocks;
  for (let output = 0; output < blocks.outputs; output++) {
    const margins = blocks.margins + output * COLUMN_BYTES;
    kernel.fill(margins, intercepts[output], block.rows);
    for (let i = 0; i < design.numeric.length; i++) {
      const weight = weights[output * (design.width + 1) + design.numeric[i].column];
      if (weight !== 0) kernel.addScaled(margins, block.columns + i * COLUMN_BYTES, weight, block.rows);
    }
    for (let i = 0; i < bundles.length; i++) {
      const table = blocks.cellWeights + (output * blocks.cellCount + bundles[i].firstCell) * 8;
      kernel.addLookups(margins, table, block.cells[i], block.rows);
    }
    if (block.sparse) {
      const { ends, cells, values } = block.sparse;
      const table = blocks.cellWeights + (output * blocks.cellCount + blocks.firstSparseCell) * 8;
      kernel.addSparse(margins, table, ends, cells, values, block.rows);
    }
  }
}

/**
 * Multiplies the centred columns, and a column of ones, by one vector for each output, times the rows' weights.
 * `vectorsOf` gives the address of a block's share of those vectors, which lie one after another.
 */
export function sumColumnProducts(
  blocks: Blocks,
  sums: Float64Array,
  vectorsOf: (block: Block) => number,
): void {
  const { kernel, bundles, outputs, cellCount, cellSums } = blocks;
  const { width, means, numeric, categorical, sparse } = blocks.design;
  sums.fill(0);
  blocks.view(cellSums, outputs * cellCount).fill(0);
  blocks.forEach((block) => {
    const vectors = vectorsOf(block);
    for (let output = 0; output < outputs; output++) {
      const unweighted = vectors + output * COLUMN_BYTES;
      const vector = block.weights ? blocks.scratch : unweighted;
      if (block.weights) kernel.multiply(vector, unweighted, block.weights, block.rows);
      const start = output * (width + 1);
      for (let i = 0; i < numeric.length; i++) {
        sums[start + numeric[i].column] += kernel.dot(vector, block.columns + i * COLUMN_BYTES, block.rows);
      }
      for (let i = 0; i < bundles.length; i++) {
        kernel.scatter(
          cellSums + (output * cellCount + bundles[i].firstCell) * 8,
          vector,
          block.cells[i],
          block.rows,
        );
      }
      if (block.sparse) {
        const { ends, cells, values } = block.sparse;
        const table = cellSums + (output * cellCount + blocks.firstSparseCell) * 8;
        kernel.scatterSparse(table, vector, ends, cells, values, block.rows);
      }
      sums[start + width] += kernel.sum(vector, block.rows);
    }
  });
  for (let output = 0; output < outputs; output++) {
    const own = sums.subarray(output * (width + 1));
    const table = blocks.view(cellSums + output * cellCount * 8, cellCount);
    forEachLevel(bundles, (cell, column) => {
      own[column] += table[cell];
    });
    for (const { column, levels } of categorical) {
      for (let i = column; i < column + levels; i++) own[i] -= own[width] * means[i];
    }
    let cell = blocks.firstSparseCell;
    for (const { column, width: count } of sparse) {
      for (let i = column; i < column + count; i++) own[i] = table[cell++] - own[width] * means[i];
    }
  }
}
