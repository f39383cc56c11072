// This thread's instance of the tree kernels, with its memory and its helpers. All start on first use and are kept
// for the next fit.
import { Worker } from 'node:worker_threads';
import { FanfoldError } from '../../support/errors.js';
import { builtFile } from '../../support/package.js';
import { instantiate, type Kernels } from './kernels.js';
import { MAX_THREADS, Team } from './team.js';

/** Starting a thread takes about this long, so shorter work only uses those that are already there. */
const THREAD_START_SECONDS = 0.03;

function outOfMemory(): never {
  throw new FanfoldError(
    'out-of-memory',
    'The trees need more memory than one task can have. Lower sample.fraction or maxDepth, or use fewer features.',
  );
}

export class Engine {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Kernels;
  readonly team: Team;
  /** False when a pool fills the seats. */
  readonly #startsHelpers: boolean;
  /** Whoever last reset the memory, and so may still find its data there. */
  owner: object | undefined;

  constructor(pooled?: Team) {
    this.team = pooled ?? new Team();
    this.#startsHelpers = !pooled;
    this.memory = this.team.memory;
    this.kernels = instantiate(this.memory, outOfMemory);
  }

  reset(): void {
    this.kernels.resetArena();
    this.owner = undefined;
  }

  allocate(count: number, size: number): number {
    return this.kernels.allocate(count, size) >>> 0;
  }

  nextAddress(): number {
    const next = this.allocate(0, 0);
    this.kernels.releaseFrom(next);
    return next;
  }

  /** Returns the address of a copy in the kernels' memory. */
  copyIn(array: ArrayBufferView): number {
    const address = this.allocate(array.byteLength, 1);
    new Uint8Array(this.memory.buffer, address).set(
      new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
    );
    return address;
  }

  /** Of the memory as it is now. */
  view(): DataView {
    return new DataView(this.memory.buffer);
  }

  newDoubles(count: number): Float64Array {
    return this.doubles(this.allocate(count, 8), count);
  }

  /** Runs work in the memory past the owner's, and then frees what it took. */
  borrow(work: () => void): void {
    const start = this.nextAddress();
    work();
    this.kernels.releaseFrom(start);
  }

  doubles(address: number, count: number): Float64Array {
    return new Float64Array(this.memory.buffer, address >>> 0, count);
  }

  /** The number of threads for work that would take one thread about `seconds`. */
  threads(allowed: number, seconds: number): number {
    const wanted = Math.max(1, Math.min(Math.floor(allowed), MAX_THREADS));
    if (this.#startsHelpers && seconds >= THREAD_START_SECONDS)
      while (this.team.size < wanted) this.#startHelper();
    return Math.min(wanted, this.team.size);
  }

  stop(): void {
    if (this.#startsHelpers) while (this.team.size > 1) this.team.removeSeat();
  }

  #startHelper(): void {
    const helper = new Worker(builtFile('src', 'learn', 'trees', 'helper-thread.js'), {
      workerData: this.team.addSeat(),
      execArgv: [],
    });
    // A helper that cannot start claims no task, so the fit is only slower.
    helper.on('error', (error) => process.emitWarning(`A tree helper thread failed: ${error.message}`));
    helper.unref();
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

/** Makes this thread's fits work in a team whose seats a pool fills, so that they start no threads. */
export function leadTeam(team: Team): void {
  current = new Engine(team);
}
