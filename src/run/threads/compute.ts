// The worker threads that train, so that a host's event loop stays free for HTTP, heartbeats and I/O.
// A thread with no fit of its own helps with another's, which no ready-made pool can arrange.
import { availableParallelism } from 'node:os';
import { MAX_THREADS } from '../../learn/trees/team.js';
import { fromFailure } from '../../support/errors.js';
import { machineBytes } from '../../support/machine.js';
import { collectIfGrown } from './collect.js';
import { ComputeThread } from './compute-thread.js';
import type { ComputeCall, ComputeReply, FitResult } from './compute-worker.js';
import type { Fits } from './fits.js';

type Request<Name extends keyof Fits> = Parameters<Fits[Name]>[1];

interface Waiting {
  call: ComputeCall;
  signal?: AbortSignal;
  resolve(reply: ComputeReply): void;
  reject(error: unknown): void;
}

/** A thread keeps up to 60 MB whatever it does, and only so much of a run's memory is spare. */
const MEMORY_FOR_A_THREAD = 256 * 2 ** 20;
/** Of a run's memory, between the host and its threads. */
const GARBAGE_SHARE = 1 / 32;

export const threadsWithin = (threads: number, memoryBytes: number): number =>
  Math.max(1, Math.min(threads, Math.floor(memoryBytes / MEMORY_FOR_A_THREAD)));

export class Compute {
  readonly threads: number;
  private readonly spareBytes: number;
  private readonly pool: ComputeThread[];
  private queue: Waiting[] = [];
  private isClosed = false;

  /** The threads start now, and load their code while the host is still reading data. */
  constructor(threads: number = availableParallelism(), memoryBytes = Infinity) {
    this.threads = threadsWithin(threads, memoryBytes);
    this.spareBytes = (GARBAGE_SHARE * Math.min(memoryBytes, machineBytes())) / (this.threads + 1);
    this.pool = Array.from({ length: this.threads }, () => new ComputeThread());
  }

  get isIdle(): boolean {
    return this.pool.every(({ isIdle }) => isIdle);
  }

  /** How many tasks the present threads have taken from each other's fits. */
  get helpedTasks(): number {
    return this.pool.reduce((sum, { helpedTasks }) => sum + helpedTasks, 0);
  }

  /** When `signal` aborts, the fit stops wherever it is, and rejects with the signal's reason. */
  async run<Name extends keyof Fits>(
    name: Name,
    data: Parameters<Fits[Name]>[0],
    request: Request<Name>,
    signal?: AbortSignal,
  ): Promise<FitResult<ReturnType<Fits[Name]>>> {
    const { spareBytes } = this;
    collectIfGrown(spareBytes);
    const rearrange = (): void => this.arrange();
    signal?.addEventListener('abort', rearrange);
    const reply = await new Promise<ComputeReply>((resolve, reject) => {
      this.queue.push({
        call: { name, data: data as ComputeCall['data'], request, spareBytes },
        signal,
        resolve,
        reject,
      });
      this.arrange();
    }).finally(() => signal?.removeEventListener('abort', rearrange));
    if ('failure' in reply) throw fromFailure(reply.failure);
    return reply as FitResult<ReturnType<Fits[Name]>>;
  }

  /** Gives back the threads' memory, and their hold on the rows of past fits. It does nothing while any is at work. */
  async renew(): Promise<void> {
    if (this.isIdle && !this.isClosed) await Promise.all(this.pool.map((thread) => thread.renew()));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.arrange();
    await Promise.all(this.pool.map((thread) => thread.stop()));
  }

  /** A fit of its own comes first for a thread. Those left over join the smallest team. */
  private arrange(): void {
    if (this.isClosed) {
      for (const { reject } of this.queue.splice(0)) reject(new Error('The training threads were closed.'));
      return;
    }
    for (const { signal, reject } of this.queue) if (signal?.aborted) reject(signal.reason);
    this.queue = this.queue.filter(({ signal }) => !signal?.aborted);
    for (const thread of this.pool) thread.dropIfAborted();
    while (this.queue.length > 0) {
      const thread = this.pool.find(({ isIdle }) => isIdle) ?? this.leaders().at(-1)?.releaseHelper();
      if (!thread) break;
      const { call, signal, resolve, reject } = this.queue.shift() as Waiting;
      thread
        .fit(call, signal)
        .then(resolve, reject)
        .finally(() => this.arrange());
    }
    for (;;) {
      const [smallest, ...others] = this.leaders();
      if (!smallest || smallest.teamSize === MAX_THREADS) return;
      const largest = others.findLast(({ teamSize }) => teamSize > smallest.teamSize + 1);
      const thread = this.pool.find(({ isIdle }) => isIdle) ?? largest?.releaseHelper();
      if (!thread) return;
      smallest.takeHelper(thread);
    }
  }

  /** The threads whose fit can use help, the smallest team first. */
  private leaders(): ComputeThread[] {
    return this.pool.filter(({ takesHelp }) => takesHelp).sort((a, b) => a.teamSize - b.teamSize);
  }
}
