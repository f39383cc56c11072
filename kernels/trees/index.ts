// The tree kernels, in AssemblyScript. src/learn/trees/kernels.ts declares the same functions for the host.

export { allocate, releaseFrom, resetArena } from './base/arena';
export { describeFeature } from './base/columns';
export { beginFit, setGrowth, setSplitRules } from './base/fit';
export { abandonTask, serve } from './base/team';
export { beginBinning, binBatch, placeDense } from './bins/dense';
export { rankValues } from './bins/rank';
export { sortKnown } from './bins/sort';
export { indexSparseRows, placeSparse } from './bins/sparse';
export { keepUncommon, widen } from './bins/staged';
export {
  allocateLabels,
  allocateWeights,
  beginBoosting,
  boostTree,
  heldOutLoss,
  setNewtonRules,
  setSymmetric,
} from './boost/boosting';
export { centreResiduals } from './boost/leaves';
export { setSampling } from './boost/sample';
export { beginForest, growWave, takeClasses, takeTargets, waveRoot } from './forest';
export * from './layout';
export { useHuber } from './losses/huber';
export { useLogistic } from './losses/logistic';
export { useQuantile } from './losses/quantile';
export { useSoftmax } from './losses/softmax';
export { useSparkAbsolute } from './losses/spark-absolute';
export { useSparkLogistic } from './losses/spark-logistic';
export { useSquared } from './losses/squared';
export { useTweedie } from './losses/tweedie';
export { scoreBatch } from './score';
