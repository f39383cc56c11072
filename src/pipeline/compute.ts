// The worker threads that train, so that a host's event loop stays free for HTTP, heartbeats and I/O.
import { availableParallelism } from 'node:os';
import { Piscina } from 'piscina';
import { fromFailure } from '../support/errors.js';
import { builtFile } from '../support/package.js';
import type { Problem } from '../training/problem.js';
import type { ComputeCall, ComputeReply, FitResult, Fits } from './compute-worker.js';

type Request<Name extends keyof Fits> = Parameters<Fits[Name]>[1];

export class Compute {
  readonly threads: number;
  private readonly pool: Piscina;
  private readonly busy = new Int32Array(new SharedArrayBuffer(4));

  /** The threads start now, and load their code while the host is still reading data. */
  constructor(threads: number = availableParallelism()) {
    this.threads = threads;
    this.pool = new Piscina({
      filename: builtFile('bin', 'compute-worker.js'),
      minThreads: threads,
      maxThreads: threads,
      // A worker that waits on a lock could not look after the helper threads that a fit starts.
      atomics: 'disabled',
      argv: threads > 1 ? ['--spare-core'] : [],
    });
  }

  async run<Name extends keyof Fits>(
    name: Name,
    problem: Problem,
    request: Request<Name>,
  ): Promise<FitResult<ReturnType<Fits[Name]>>> {
    Atomics.add(this.busy, 0, 1);
    try {
      const reply: ComputeReply = await this.pool.run({
        name,
        problem,
        request,
        threads: this.threads,
        busy: this.busy,
      } satisfies ComputeCall);
      if ('failure' in reply) throw fromFailure(reply.failure);
      return reply as FitResult<ReturnType<Fits[Name]>>;
    } finally {
      Atomics.sub(this.busy, 0, 1);
    }
  }

  close(): Promise<void> {
    return this.pool.destroy();
  }
}
