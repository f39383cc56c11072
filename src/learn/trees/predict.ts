import type { Tree, TreeEnsemble } from '../../model/fitted.js';
import type { FeatureMatrix } from '../../model/matrix.js';
import { scaleSums } from '../../model/trees.js';
import { type Engine, withEngine } from './engine.js';
import { PackedTrees } from './pack.js';

const SECONDS_PER_TREE_ROW = 1.5e-9;

/** Adds the trees' leaves, in order, to each row's sums. */
type Adder = (matrix: FeatureMatrix, sums: Float64Array, threads: number) => void;

/** Copies packed trees to the next free address, and makes room for them to score on up to `seats` threads. */
function load(engine: Engine, packed: PackedTrees, outputs: number, seats: number): Adder {
  const { words, columns, batchRows, stride, tileBytes } = packed;
  const ensemble = engine.copyIn(words);
  const thresholds = engine.copyIn(Float64Array.from(columns.thresholds));
  const tiles = engine.allocate(seats, tileBytes);
  const values = engine.allocate(batchRows, 8);
  const address = engine.allocate(columns.count, stride);
  const batchSums = engine.newDoubles(batchRows * outputs);
  const bytes = new Uint8Array(engine.memory.buffer, address, columns.count * stride);

  return ({ rows, features }, sums, threads) => {
    for (let from = 0; from < rows; from += batchRows) {
      const to = Math.min(rows, from + batchRows);
      columns.stage(features, { engine, from, to, bytes, stride, values, thresholds });
      batchSums.set(sums.subarray(from * outputs, to * outputs));
      engine.kernels.scoreBatch(ensemble, address, to - from, batchSums.byteOffset, tiles, threads);
      sums.set(batchSums.subarray(0, (to - from) * outputs), from * outputs);
    }
  };
}

/** Adds trees' leaves to each row's sums, and leaves a fit that is under way on this thread as it was. */
export function addTrees(
  trees: Tree[],
  outputs: number,
  matrix: FeatureMatrix,
  sums: Float64Array,
  allowedThreads: number,
): void {
  withEngine((engine) =>
    engine.borrow(() => {
      const threads = engine.threads(allowedThreads, matrix.rows * trees.length * SECONDS_PER_TREE_ROW);
      const packed = new PackedTrees(trees, outputs, matrix.features, engine.nextAddress());
      load(engine, packed, outputs, threads)(matrix, sums, threads);
    }),
  );
}

/**
 * Prepares a model once. The result gives raw outputs, row after row, the same on any number of threads.
 * The trees are packed once, and copied in again only after other work on this thread.
 */
export function treePredictor(
  model: TreeEnsemble,
): (matrix: FeatureMatrix, threads?: number) => Float64Array {
  const { trees, base } = model;
  let packed: PackedTrees | undefined;
  let loaded: { add: Adder; seats: number } | undefined;
  let seconds = 0;
  return (matrix, allowedThreads = 1) =>
    withEngine((engine) => {
      // A file comes in batches, none of which would repay the start of a thread alone.
      seconds += matrix.rows * trees.length * SECONDS_PER_TREE_ROW;
      const threads = engine.threads(allowedThreads, seconds);
      if (!loaded || engine.owner !== loaded || loaded.seats < threads) {
        // The first allocation always has the same address, so the packed addresses stay right.
        engine.reset();
        packed ??= new PackedTrees(trees, base.length, matrix.features, engine.nextAddress());
        loaded = { add: load(engine, packed, base.length, threads), seats: threads };
        engine.owner = loaded;
      }
      const sums = new Float64Array(matrix.rows * base.length);
      loaded.add(matrix, sums, threads);
      return scaleSums(sums, model);
    });
}
