// The entry point of a thread that helps with the tasks of a fit. It sleeps inside the kernels between them.
import { workerData } from 'node:worker_threads';
import { instantiate } from './kernels.js';

const kernels = instantiate(workerData.module, workerData.memory, () => {
  throw new Error('Only the leading thread may allocate.');
});
try {
  kernels.serve(workerData.thread);
} catch {
  kernels.abandonTask();
}
