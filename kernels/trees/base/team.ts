// Shares numbered tasks between the leading thread (0) and its helpers. Tasks are claimed, never assigned,
// so a helper that is still starting, or has no core, holds nobody up.
import { TEAM_ADDRESS } from './arena';

/** The number of threads that may claim (high byte), and the number of unclaimed tasks. */
const TICKET: usize = TEAM_ADDRESS;
/** Changes whenever a helper should look again: at the ticket, and at its seat. */
export const SIGNAL: usize = TEAM_ADDRESS + 4;
const FINISHED: usize = TEAM_ADDRESS + 128;
const TASK_FUNCTION: usize = TEAM_ADDRESS + 256;
const TASK_COUNT: usize = TEAM_ADDRESS + 260;
const MEMORY_PAGES: usize = TEAM_ADDRESS + 264;
const FAILED: usize = TEAM_ADDRESS + 268;
/** How many tasks helpers have run in this memory. */
export const HELPED: usize = TEAM_ADDRESS + 384;
/** For each thread number: the pass of the helper that holds it, which src/learn/trees/team.ts writes. */
export const SEATS: usize = TEAM_ADDRESS + 512;
/** And 1 while a helper works under that number, as the last holder may still be ending a task. */
const IN_USE: usize = TEAM_ADDRESS + 768;

const UNCLAIMED_MASK = 0xffffff;
/** Some tens of microseconds: enough to bridge two passes, and little to lose on a busy machine. */
const SPINS = 100_000;

function mayClaim(ticket: i32, thread: i32): bool {
  return (ticket & UNCLAIMED_MASK) > 0 && thread < ticket >>> 24;
}

function finishTask(): void {
  const count = load<i32>(TASK_COUNT);
  if (atomic.add<i32>(FINISHED, 1) + 1 === count) atomic.notify(FINISHED, 1);
}

function isSeated(thread: i32, pass: i32): bool {
  return thread === 0 || atomic.load<i32>(SEATS + (thread << 2)) === pass;
}

function runTasks(thread: i32, pass: i32): void {
  while (isSeated(thread, pass)) {
    const ticket = atomic.load<i32>(TICKET);
    if (!mayClaim(ticket, thread)) return;
    if (atomic.cmpxchg<i32>(TICKET, ticket, ticket - 1) !== ticket) continue;
    // A thread learns late that another has grown the memory, unless it asks.
    if (memory.size() < load<i32>(MEMORY_PAGES)) memory.grow(0);
    const task = load<i32>(TASK_COUNT) - (ticket & UNCLAIMED_MASK);
    call_indirect<void>(load<u32>(TASK_FUNCTION), task, thread);
    if (thread > 0) atomic.add<u32>(HELPED, 1);
    finishTask();
  }
}

function awaitChange(address: usize, value: i32, spins: i32): void {
  for (let i = 0; i < spins; i++) if (atomic.load<i32>(address) !== value) return;
  atomic.wait<i32>(address, value, -1);
}

/** Runs tasks 0 to `count - 1` on up to `threads` threads, and returns when all are done. */
export function inParallel(run: (task: i32, thread: i32) => void, count: i32, threads: i32): void {
  if (threads === 1 || count <= 1) {
    for (let task = 0; task < count; task++) run(task, 0);
    return;
  }
  store<u32>(TASK_FUNCTION, run.index);
  store<i32>(TASK_COUNT, count);
  store<i32>(MEMORY_PAGES, memory.size());
  atomic.store<i32>(FINISHED, 0);
  atomic.store<i32>(TICKET, (threads << 24) | count);
  atomic.add<i32>(SIGNAL, 1);
  atomic.notify(SIGNAL, -1);
  runTasks(0, 0);
  for (let done = atomic.load<i32>(FINISHED); done < count; done = atomic.load<i32>(FINISHED)) {
    awaitChange(FINISHED, done, SPINS);
  }
  if (atomic.load<i32>(FAILED)) unreachable();
}

/** Helps until the seat is taken away. */
export function serve(thread: i32, pass: i32): void {
  const inUse = IN_USE + (thread << 2);
  for (let signal = atomic.load<i32>(SIGNAL); isSeated(thread, pass); signal = atomic.load<i32>(SIGNAL)) {
    if (atomic.cmpxchg<i32>(inUse, 0, 1) === 0) {
      runTasks(thread, pass);
      atomic.store<i32>(inUse, 0);
    }
    awaitChange(SIGNAL, signal, thread < atomic.load<i32>(TICKET) >>> 24 ? SPINS : 0);
  }
}

/** Called by a helper whose task trapped, so that the leader fails too and does not wait for ever. */
export function abandonTask(): void {
  atomic.store<i32>(FAILED, 1);
  finishTask();
}
