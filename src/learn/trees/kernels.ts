import { loadKernel } from '../../support/kernels.js';

/** A byte offset in the kernels' memory. Past 2 GiB it comes back negative, so take `>>> 0` of it. */
type Address = number;

/** The modules of kernels/trees/losses/. */
export type LossModule =
  'Squared' | 'Quantile' | 'Huber' | 'Tweedie' | 'Logistic' | 'Softmax' | 'SparkAbsolute' | 'SparkLogistic';

/** The exports of kernels/trees/index.ts, where each is described. */
export interface Kernels extends Record<`use${LossModule}`, (parameter: number) => void> {
  resetArena(): void;
  releaseFrom(start: Address): void;
  allocate(count: number, size: number): Address;
  serve(thread: number, pass: number): void;
  abandonTask(): void;

  beginFit(rows: number, features: number, denseFeatures: number, streamed: boolean): void;
  setSplitRules(randomThresholds: boolean, levelSmoothing: number): void;
  setGrowth(maxDepth: number, maxNodes: number, minRows: number, minGain: number, nodeFeatures: number): void;
  widen(values: Address, count: number, size: number): void;
  keepUncommon(values: Address, count: number, common: number, rows: Address): number;
  sortKnown(values: Address, count: number, spare: Address): number;
  beginBinning(): void;
  describeFeature(feature: number, bins: number, categorical: boolean, monotone: number): void;
  placeDense(feature: number, slot: number): Address;
  placeSparse(feature: number, commonBin: number, rows: Address, bins: Address, entries: number): void;
  indexSparseRows(): void;
  binBatch(values: Address, stride: number, firstRow: number, rows: number, threads: number): void;

  beginForest(key: number, rate: number, withReplacement: boolean, classes: number, wide: boolean): Address;
  takeClasses(weights: Address, entropy: boolean, maxSubsetLevels: number): void;
  takeTargets(weights: Address): void;
  growWave(firstTree: number, count: number, threads: number): void;
  waveRoot(index: number): Address;

  beginBoosting(outputs: number, wide: boolean, streamedDepth: number, key: number): Address;
  allocateLabels(): Address;
  allocateWeights(): Address;
  centreResiduals(): number;
  setSymmetric(): void;
  setNewtonRules(l2: number, minHessian: number, maxStep: number): void;
  setSampling(rowRate: number, treeFeatures: number, heldOutKey: number, heldOutRate: number): void;
  boostTree(factor: number, stepSize: number, threads: number): Address;
  heldOutLoss(threads: number): number;

  rankValues(values: Address, count: number, thresholds: Address, steps: number, ranks: Address): void;
  scoreBatch(
    trees: Address,
    bytes: Address,
    rows: number,
    sums: Address,
    tiles: Address,
    threads: number,
  ): void;
}

/** What a thread needs to help. It may do so for as long as its seat holds its pass. */
export interface Seat {
  memory: WebAssembly.Memory;
  thread: number;
  pass: number;
}

let compiled: WebAssembly.Module | undefined;

function mayNotAllocate(): never {
  throw new Error('Only the leading thread may allocate.');
}

export function instantiate(memory: WebAssembly.Memory, outOfMemory: () => never = mayNotAllocate): Kernels {
  compiled ??= loadKernel('trees');
  const instance = new WebAssembly.Instance(compiled, { env: { memory }, arena: { outOfMemory } });
  return instance.exports as unknown as Kernels;
}

/** Helps with another thread's tasks, and sleeps between them, until the seat is taken away. */
export function help({ memory, thread, pass }: Seat): void {
  const kernels = instantiate(memory);
  try {
    kernels.serve(thread, pass);
  } catch {
    kernels.abandonTask();
  }
}
