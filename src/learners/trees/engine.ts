// This thread's instance of the tree kernels, with its memory and its helper threads. All start on first use
// and are kept for the next fit.
import { Worker } from 'node:worker_threads';
import { FanfoldError } from '../../support/errors.js';
import { loadKernel } from '../../support/kernels.js';
import { builtFile } from '../../support/package.js';
import { instantiate, type Kernels } from './kernels.js';

const MAX_THREADS = 64;
const MAX_PAGES = 65535;
/** Starting a thread takes about this long, so shorter work only uses those that are already there. */
const THREAD_START_SECONDS = 0.03;

function outOfMemory(): never {
  throw new FanfoldError(
    'out-of-memory',
    'The trees need more memory than one task can have. Lower sample.fraction or maxDepth, or use fewer features.',
  );
}

export class Engine {
  readonly #module = loadKernel('trees');
  readonly memory = new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
  readonly kernels: Kernels = instantiate(this.#module, this.memory, outOfMemory);
  readonly #helpers: Worker[] = [];
  /** Whoever last reset the memory, and so may still find its data there. */
  owner: object | undefined;

  reset(owner?: object): void {
    this.kernels.resetArena();
    this.owner = owner;
  }

  allocate(count: number, size: number): number {
    return this.kernels.allocate(count, size) >>> 0;
  }

  doubles(address: number, count: number): Float64Array {
    return new Float64Array(this.memory.buffer, address >>> 0, count);
  }

  /** The number of threads for work that would take one thread about `seconds`. */
  threads(allowed: number, seconds: number): number {
    const wanted = Math.max(1, Math.min(Math.floor(allowed), MAX_THREADS));
    if (seconds >= THREAD_START_SECONDS) while (this.#helpers.length + 1 < wanted) this.#startHelper();
    return Math.min(wanted, this.#helpers.length + 1);
  }

  stop(): void {
    for (const helper of this.#helpers) void helper.terminate();
  }

  #startHelper(): void {
    const helper = new Worker(builtFile('src', 'learners', 'trees', 'helper-thread.js'), {
      workerData: { module: this.#module, memory: this.memory, thread: this.#helpers.length + 1 },
      execArgv: [],
    });
    // A helper that cannot start claims no task, so the fit is only slower.
    helper.on('error', (error) => process.emitWarning(`A tree helper thread failed: ${error.message}`));
    helper.unref();
    this.#helpers.push(helper);
  }
}

let current: Engine | undefined;

export function withEngine<T>(work: (engine: Engine) => T): T {
  current ??= new Engine();
  const engine = current;
  try {
    return work(engine);
  } catch (error) {
    engine.owner = undefined;
    // After a trap, helpers may still be writing to this memory.
    if (error instanceof WebAssembly.RuntimeError) {
      engine.stop();
      current = undefined;
    }
    throw error;
  }
}

/** Loads the kernels and starts helpers ahead of the first fit. */
export function startTreeThreads(threads: number): void {
  withEngine((engine) => engine.threads(threads, THREAD_START_SECONDS));
}
