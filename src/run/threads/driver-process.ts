// Drives a service's runs and scorings in a child process. Reading and assembly then never hold up a request, and
// work that will not stop, or that runs out of memory, takes only that process with it. Its successor resumes the rest.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Failure } from '../../support/errors.js';
import { builtFile } from '../../support/package.js';
import type { Ledger } from '../records/ledger.js';
import type { DriveEnd, DriveOrder, DriverSetup } from './driver-main.js';

const WATCH_MS = 250;
/** How long stopped work has to end by itself. */
const GRACE_MS = 1_000;
const MOST_DEATHS = 3;

interface Driven {
  ledger: Ledger;
  ended: Promise<Failure | undefined>;
  end(failure?: Failure): void;
  deaths: number;
}

export class DriverProcess {
  private readonly setup: DriverSetup;
  private readonly driven = new Map<string, Driven>();
  private child?: ChildProcess;

  constructor(setup: DriverSetup) {
    this.setup = setup;
  }

  isDriving(runId: string): boolean {
    return this.driven.has(runId);
  }

  /** Resolves when the work has ended, with the failure that ended it, if any. */
  drive(ledger: Ledger, runId: string): Promise<Failure | undefined> {
    let end: Driven['end'] = () => {};
    const ended = new Promise<Failure | undefined>((resolve) => {
      end = (failure) => {
        this.driven.delete(runId);
        resolve(failure);
      };
    });
    this.driven.set(runId, { ledger, ended, end, deaths: 0 });
    this.send(ledger, runId);
    void this.watch(ledger, runId);
    return ended;
  }

  /** Records the unfinished work as interrupted, and gives it a moment to clear up. */
  async close(): Promise<void> {
    const unfinished = [...this.driven];
    await Promise.allSettled(unfinished.map(([runId, { ledger }]) => ledger.interrupt(runId)));
    await Promise.race([
      Promise.all(unfinished.map(([, { ended }]) => ended)),
      sleep(GRACE_MS, undefined, { ref: false }),
    ]);
    for (const { end } of this.driven.values()) end();
    await this.kill();
  }

  /** Stopped work is sent to the next process too, where it only clears up. */
  private async watch(ledger: Ledger, runId: string): Promise<void> {
    do await sleep(WATCH_MS, undefined, { ref: false });
    while (this.isDriving(runId) && (await ledger.statusOf(runId).catch(() => 'running')) === 'running');
    const { child } = this;
    await sleep(GRACE_MS, undefined, { ref: false });
    if (!this.isDriving(runId) || child !== this.child) return;
    void this.kill();
    for (const [id, each] of this.driven) this.send(each.ledger, id);
  }

  private async kill(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    if (child?.kill('SIGKILL')) await once(child, 'exit');
  }

  private send({ noun }: Ledger, runId: string): void {
    this.child ??= this.start();
    // A message to a process that has just died is sent again when its exit is seen.
    this.child.send({ setup: this.setup, noun, runId } satisfies DriveOrder, () => {});
  }

  private start(): ChildProcess {
    const child = fork(builtFile('src', 'run', 'threads', 'driver-main.js'), {
      execArgv: [],
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const died = (cause: unknown): void => {
      if (child !== this.child) return;
      this.child = undefined;
      for (const [runId, each] of this.driven) {
        if (++each.deaths < MOST_DEATHS) this.send(each.ledger, runId);
        else each.end(processDied(each.ledger, cause));
      }
    };
    child.on('message', ({ runId, failure }: DriveEnd) => this.driven.get(runId)?.end(failure));
    child.on('error', died).on('exit', (status, signal) => died(signal ?? `status ${status}`));
    return child;
  }
}

function processDied({ noun }: Ledger, cause: unknown): Failure {
  const message = `The process that drove this ${noun} died ${MOST_DEATHS} times, last with ${cause}. It may be running out of memory: use less data, or fewer runs at once.`;
  return { code: 'process-died', message, badInput: false };
}
