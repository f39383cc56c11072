export { bootstrapInterval } from './bootstrap.js';
export { confusionMatrix, predictedClass } from './classification.js';
export { classCurves } from './curves.js';
export { allScores, higherIsBetter, score } from './scores.js';
