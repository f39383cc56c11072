// The tree kernels, in AssemblyScript. src/learn/trees/engine.ts declares the same functions for the host.
export { allocate, resetArena } from './arena';
export { beginBinning, binBatch, describeFeature } from './bins';
export {
  beginBoosting,
  boostTree,
  heldOutLoss,
  labelsAddress,
  setNewtonRules,
  setSampling,
} from './boosting';
export { beginFit, setGrowth } from './fit';
export { beginForest, growWave, takeClasses, takeTargets, waveRoot } from './forest';
export { beginScoring, chooseTrees, scoreBatch } from './score';
export { sortKnown } from './sort';
export { abandonTask, serve } from './team';
