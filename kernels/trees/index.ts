// The tree kernels, in AssemblyScript. src/learn/trees/kernels.ts declares the same functions for the host.

export { allocate, releaseFrom, resetArena } from './base/arena';
export { beginFit, setGrowth } from './base/fit';
export { abandonTask, serve } from './base/team';
export { beginBinning, binBatch, describeFeature } from './bins/dense';
export { sortKnown } from './bins/sort';
export {
  beginBoosting,
  boostTree,
  heldOutLoss,
  labelsAddress,
  setNewtonRules,
  setSampling,
} from './boost/boosting';
export { beginForest, growWave, takeClasses, takeTargets, waveRoot } from './forest';
export * from './layout';
export { beginScoring, chooseTrees, scoreBatch } from './score';
