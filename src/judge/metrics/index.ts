export { bootstrapInterval } from './bootstrap.js';
export { confusionMatrix } from './classification.js';
export { classCurves } from './curves.js';
export { higherIsBetter } from './direction.js';
export { allScores, score } from './scores.js';
export { bestF1Threshold } from './thresholds.js';
