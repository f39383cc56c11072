import { outputsPerRow } from '../../model/matrix.js';
import { sumOver } from '../../support/arrays.js';
import type { DataSize } from '../learner.js';
import { possibleLeaves } from '../trees/limits.js';
import { maxLevels } from '../trees/params.js';
import { nodeBytes } from '../trees/read-tree.js';
import { entriesOf, featureCount, meanBins } from '../trees/size.js';
import { FEATURE_CELLS, streamedDepth } from './growth.js';
import { type BoostingParams, longestOf } from './params.js';

// Nanoseconds, set from the processor time of 15 fits on taxi data, on one core of an AMD EPYC at 3.5 GHz.
const BIN_VALUE = 10;
const SQUARED_GRADIENT = 2;
const LOG_LOSS_GRADIENT = 12;
const MOVE_ROW = 0.8;
const SUM_VALUE = 0.48;
const SCAN_CELL = 1.3;
const COPY_LEAF = 150;
/** What a column of a sparse feature costs a node, in cells. */
const CELLS_OF_A_TERM = 10;
/** The usual share of a level's rows that are in smaller children. */
const SUMMED_SHARE = 0.35;

/** An entry is held by column and by row. */
const ENTRY_BYTES = 24;

export function estimateBoosting(
  members: BoostingParams[],
  size: DataSize,
): { seconds: number; bytes: number } {
  const params = longestOf(members);
  const { rows, classes } = size;
  const features = featureCount(size);
  const outputs = outputsPerRow(classes);
  const wide = classes > 0 && params.method === 'newton';
  const trees = params.numIterations * outputs;
  const leaves = Math.min(possibleLeaves(params, rows), rows / 4);
  const levels = Math.min(params.maxDepth, 2 * Math.log2(leaves + 1));
  const [terms, entries] = [sumOver(size.sparse ?? [], ({ width }) => width), entriesOf(size)];
  const bins = meanBins(size, maxLevels(params));
  const histogramBytes = features * FEATURE_CELLS * (wide ? 16 : 8);
  // With no cells in use, as many levels are streamed as have room, which takes the most memory.
  const shape = { rows, valuesPerRow: features + entries, cellsInUse: 0, histogramBytes };
  const streamed = Math.min(levels, streamedDepth(params, shape));
  const summedLevels = 1 + SUMMED_SHARE * streamed + 2 * (levels - streamed);
  const values = params.subsamplingRate * (params.colsampleByTree * features + entries);
  const row =
    (classes > 0 ? LOG_LOSS_GRADIENT : SQUARED_GRADIENT) +
    levels * MOVE_ROW +
    summedLevels * values * SUM_VALUE;
  // Only symmetric trees scan the cells that a small node leaves empty.
  const filled = params.symmetric ? rows : rows / leaves;
  const nodeCells = features * Math.min(bins, filled) + Math.min(terms * CELLS_OF_A_TERM, entries * filled);
  const cells = leaves * params.colsampleByTree * nodeCells;

  const scoreBytes = classes === 0 ? 8 : 8 + outputs * (outputs > 1 ? 16 : 8);
  const rowBytes =
    features +
    ENTRY_BYTES * entries +
    scoreBytes +
    (wide ? 16 : 8) +
    2 +
    (params.maxDepth > streamed ? 8 : 0);
  const treeBytes = 2 ** streamed * histogramBytes + 2 * leaves * nodeBytes(0);
  return {
    seconds:
      (rows * features * BIN_VALUE + trees * (rows * row + cells * SCAN_CELL + leaves * COPY_LEAF)) * 1e-9,
    bytes: Math.ceil(rows * rowBytes + treeBytes + trees * leaves * 116 + 8e6),
  };
}
