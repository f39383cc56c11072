// One training thread, as the host sees it: idle, at work on a fit, or helping with another thread's.
import { Worker } from 'node:worker_threads';
import { Team } from '../../learn/trees/team.js';
import { builtFile } from '../../support/package.js';
import type { ComputeCall, ComputeMessage, ComputeReply } from './compute-worker.js';

interface Running {
  worker: Worker;
  team: Team;
}

export class ComputeThread {
  private running?: Running;
  private own?: { call: ComputeCall; resolve(reply: ComputeReply): void; reject(error: unknown): void };
  private readonly helpers: ComputeThread[] = [];
  private isHelping = false;

  constructor() {
    this.started();
  }

  get isIdle(): boolean {
    return !this.own && !this.isHelping;
  }

  /** The checks run beside a refit, which makes better use of the threads. */
  get takesHelp(): boolean {
    return this.own !== undefined && this.own.call.name !== 'checkExperiment';
  }

  get teamSize(): number {
    return 1 + this.helpers.length;
  }

  fit(call: ComputeCall): Promise<ComputeReply> {
    return new Promise((resolve, reject) => {
      const { worker } = this.started();
      worker.postMessage(call satisfies ComputeMessage);
      worker.ref();
      this.own = { call, resolve, reject };
    });
  }

  takeHelper(helper: ComputeThread): void {
    this.helpers.push(helper);
    helper.isHelping = true;
    helper.started().worker.postMessage(this.started().team.addSeat() satisfies ComputeMessage);
  }

  /** The helper may be given other work at once: it reads that once it has ended the task in hand. */
  releaseHelper(): ComputeThread | undefined {
    const helper = this.helpers.pop();
    if (!helper) return undefined;
    this.running?.team.removeSeat();
    helper.isHelping = false;
    return helper;
  }

  async stop(): Promise<void> {
    await this.running?.worker.terminate();
  }

  private endFit(): ComputeThread['own'] {
    const { own } = this;
    this.own = undefined;
    while (this.releaseHelper());
    this.running?.worker.unref();
    return own;
  }

  /** A thread that has died starts again, with fresh memory, when it is next needed. */
  private started(): Running {
    if (this.running) return this.running;
    const team = new Team();
    const worker = new Worker(builtFile('bin', 'compute-worker.js'), {
      workerData: team.memory,
      // Some of the host's flags, such as --input-type, would keep the thread from starting.
      execArgv: [],
    });
    let cause: unknown;
    worker.on('message', (reply: ComputeReply) => this.endFit()?.resolve(reply));
    worker.on('error', (error) => {
      cause = error;
    });
    worker.on('exit', (status) => {
      this.endFit()?.reject(cause ?? new Error(`A training thread ended with status ${status}.`));
      this.running = undefined;
    });
    // Only a thread with a fit keeps the process alive.
    worker.unref();
    this.running = { worker, team };
    return this.running;
  }
}
