// The entry point of a thread that an engine starts to help it, outside a pool of training threads.
import { workerData } from 'node:worker_threads';
import { help } from './kernels.js';

help(workerData);
