import { quickOutputs } from '../learn/predict.js';
import type { Accelerator } from '../model/predict.js';
import { prepareQuickly } from './encode.js';
/** Scores a model with the WebAssembly kernels. */
export const KERNELS: Accelerator = { encoder: prepareQuickly, outputs: quickOutputs };
