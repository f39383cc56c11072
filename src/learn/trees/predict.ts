import type { Tree, TreeEnsemble } from '../../model/fitted.js';
import type { FeatureMatrix } from '../../model/matrix.js';
import { scaleSums } from '../../model/trees.js';
import { type Engine, withEngine } from './engine.js';
import { type PackedTrees, packTrees, TILE_ROWS, TREE_BYTES } from './pack.js';
import { rowsPerBatch, stageRows } from './staging.js';

const SECONDS_PER_TREE_ROW = 5e-9;

/** Where the packed trees and their buffers lie, for as long as nobody else resets the engine. */
interface Loaded {
  trees: number;

  threads: number;
  columns: number[];
  stride: number;
  values: Float64Array;
  sums: Float64Array;
}

/** Sums trees' leaves. The trees are packed once, and copied in again only after other work on this thread. */
export class LeafAdder {
  readonly #trees: Tree[];
  readonly #outputs: number;
  #packed: PackedTrees | undefined;
  #loaded: Loaded | undefined;

  constructor(trees: Tree[], outputs: number) {
    this.#trees = trees;
    this.#outputs = outputs;
  }

  /** Adds trees `first` to `end - 1`, in order, to each row's sums. */
  add(matrix: FeatureMatrix, first: number, end: number, sums: Float64Array, allowedThreads: number): void {
    withEngine((engine) => {
      const outputs = this.#outputs;
      const threads = engine.threads(allowedThreads, matrix.rows * (end - first) * SECONDS_PER_TREE_ROW);
      const loaded = this.#load(engine, matrix, threads);
      const { stride, values } = loaded;
      const features = loaded.columns.map((index) => matrix.features[index]);
      engine.kernels.chooseTrees(loaded.trees + first * TREE_BYTES, end - first);
      for (let from = 0; from < matrix.rows; from += stride) {
        const to = Math.min(matrix.rows, from + stride);
        stageRows(features, from, to, values, stride);
        loaded.sums.set(sums.subarray(from * outputs, to * outputs));
        engine.kernels.scoreBatch(values.byteOffset, stride, to - from, loaded.sums.byteOffset, threads);
        sums.set(loaded.sums.subarray(0, (to - from) * outputs), from * outputs);
      }
    });
  }

  #load(engine: Engine, { features }: FeatureMatrix, threads: number): Loaded {
    if (this.#loaded && engine.owner === this.#loaded && this.#loaded.threads >= threads) return this.#loaded;
    // The first allocation always has the same address, so the packed addresses stay right.
    engine.reset();
    this.#packed ??= packTrees(this.#trees, this.#outputs, features, engine.allocate(0, 0));
    const { bytes, columns, tileBytes } = this.#packed;
    engine.reset();
    const trees = engine.allocate(bytes.length, 1);
    const levels = engine.allocate(columns.length, 4);
    const tiles = engine.allocate(threads, tileBytes);
    const stride = rowsPerBatch(columns.length + this.#outputs);
    const doubles = (count: number): Float64Array => engine.doubles(engine.allocate(count, 8), count);
    const values = doubles(stride * columns.length);
    const sums = doubles((stride + TILE_ROWS) * this.#outputs);
    new Uint8Array(engine.memory.buffer, trees).set(bytes);
    new Int32Array(engine.memory.buffer, levels).set(
      columns.map((index) => (features[index].kind === 'categorical' ? features[index].levels : 0)),
    );
    engine.kernels.beginScoring(this.#outputs, columns.length, levels, tiles, tileBytes);
    this.#loaded = { trees, threads, columns, stride, values, sums };
    engine.owner = this.#loaded;
    return this.#loaded;
  }
}

/** Prepares a model once. The result gives raw outputs, row after row, the same on any number of threads. */
export function treePredictor(
  model: TreeEnsemble,
): (matrix: FeatureMatrix, threads?: number) => Float64Array {
  const adder = new LeafAdder(model.trees, model.base.length);
  return (matrix, threads = 1) => {
    const sums = new Float64Array(matrix.rows * model.base.length);
    adder.add(matrix, 0, model.trees.length, sums, threads);
    return scaleSums(sums, model);
  };
}
