// The memory that one leading thread shares with its helpers, and who may help in it.
// Any thread may change the seats, even while the leader is at work.
import type { Seat } from './kernels.js';
import { layout } from './layout.js';

export type { Seat };

export const MAX_THREADS = 64;
const MAX_PAGES = 65535;

function teamMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
}

/** The leader is thread 0, and has no seat. So that word counts the helpers. */
export class Team {
  readonly memory: WebAssembly.Memory;
  readonly #words: Int32Array;
  readonly #signal = layout().TEAM_SIGNAL / 4;
  readonly #seats = layout().TEAM_SEATS / 4;
  #passes = 0;

  constructor(memory: WebAssembly.Memory = teamMemory()) {
    this.memory = memory;
    this.#words = new Int32Array(memory.buffer);
  }

  /** With the leader. */
  get size(): number {
    return 1 + Atomics.load(this.#words, this.#seats);
  }

  /** How many tasks helpers have run since the team was made. */
  get helpedTasks(): number {
    return Atomics.load(this.#words, layout().TEAM_HELPED / 4) >>> 0;
  }

  addSeat(): Seat {
    const thread = this.size;
    this.#passes = (this.#passes % 2 ** 30) + 1;
    Atomics.store(this.#words, this.#seats + thread, this.#passes);
    Atomics.store(this.#words, this.#seats, thread);
    return { memory: this.memory, thread, pass: this.#passes };
  }

  /** The last helper to come ends the task in hand, and leaves. */
  removeSeat(): void {
    const thread = this.size - 1;
    Atomics.store(this.#words, this.#seats, thread - 1);
    Atomics.store(this.#words, this.#seats + thread, 0);
    Atomics.add(this.#words, this.#signal, 1);
    Atomics.notify(this.#words, this.#signal);
  }
}
