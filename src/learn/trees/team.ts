// The memory that one leading thread shares with its helpers, and who may help in it.
// Any thread may change the seats, even while the leader is at work. Offsets are those of kernels/trees/team.ts.
export const MAX_THREADS = 64;
const MAX_PAGES = 65535;

const TEAM_WORD = 1024 / 4;
const SIGNAL = TEAM_WORD + 1;
const SEATS = TEAM_WORD + 512 / 4;

/** What a thread needs to help. It may do so for as long as its seat holds its pass. */
export interface Seat {
  memory: WebAssembly.Memory;
  thread: number;
  pass: number;
}

function teamMemory(): WebAssembly.Memory {
  return new WebAssembly.Memory({ initial: 1, maximum: MAX_PAGES, shared: true });
}

/** The leader is thread 0, and has no seat. So that word counts the helpers. */
export class Team {
  readonly memory: WebAssembly.Memory;
  readonly #words: Int32Array;
  #passes = 0;

  constructor(memory: WebAssembly.Memory = teamMemory()) {
    this.memory = memory;
    this.#words = new Int32Array(memory.buffer);
  }

  /** With the leader. */
  get size(): number {
    return 1 + Atomics.load(this.#words, SEATS);
  }

  addSeat(): Seat {
    const thread = this.size;
    this.#passes = (this.#passes % 2 ** 30) + 1;
    Atomics.store(this.#words, SEATS + thread, this.#passes);
    Atomics.store(this.#words, SEATS, thread);
    return { memory: this.memory, thread, pass: this.#passes };
  }

  /** The last helper to come ends the task in hand, and leaves. */
  removeSeat(): void {
    const thread = this.size - 1;
    Atomics.store(this.#words, SEATS, thread - 1);
    Atomics.store(this.#words, SEATS + thread, 0);
    Atomics.add(this.#words, SIGNAL, 1);
    Atomics.notify(this.#words, SIGNAL);
  }
}
