// All threads share one memory. Its first page holds the fixed records below and the compiler's constants.
// The rest is an arena: the leading thread takes from it during a fit, and the next fit starts it afresh.

export const TEAM_ADDRESS: usize = 1024;
export const FIT_ADDRESS: usize = 2048;
export const BOOSTING_ADDRESS: usize = 2560;
export const ROUTES_ADDRESS: usize = 2816;
export const FOREST_ADDRESS: usize = 3072;
export const BATCH_ADDRESS: usize = 3584;
export const WORKSPACES_ADDRESS: usize = 4096;

const PAGE: u64 = 65536;
/** Two cache lines, so that no two threads write to the same pair. */
const ALIGNMENT: u64 = 128;

/** Throws in the host. */
declare function outOfMemory(): void;

let used: u64 = PAGE;

export function resetArena(): void {
  used = PAGE;
}

/** Frees this allocation and all later ones. */
export function releaseFrom(start: usize): void {
  used = start;
}

/** Room for `count` items of `size` bytes. It may hold what an earlier fit left there. */
export function allocate(count: i32, size: i32): usize {
  const start = used;
  const end = (start + u64(count) * u64(size) + ALIGNMENT) & ~(ALIGNMENT - 1);
  const missingPages = i32(end / PAGE) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) outOfMemory();
  used = end;
  return usize(start);
}

/** Rounds up to 16 bytes. On shared memory this is much quicker than `memory.fill`. */
export function clear(start: usize, bytes: usize): void {
  const end = start + bytes;
  const zeros = i64x2.splat(0);
  let at = start;
  for (; at + 64 <= end; at += 64) {
    v128.store(at, zeros);
    v128.store(at, zeros, 16);
    v128.store(at, zeros, 32);
    v128.store(at, zeros, 48);
  }
  for (; at < end; at += 16) v128.store(at, zeros);
}

// @inline
export function get<T>(array: usize, index: i32): T {
  return load<T>(array + (usize(index) << alignof<T>()));
}

// @inline
export function set<T>(array: usize, index: i32, value: T): void {
  store<T>(array + (usize(index) << alignof<T>()), value);
}

export function allocateZeros(count: i32, size: i32): usize {
  const start = allocate(count, size);
  clear(start, usize(count) * size);
  return start;
}

/** Returns the new value. */
// @inline
export function addTo32(array: usize, index: i32, amount: i32): i32 {
  const value = get<i32>(array, index) + amount;
  set<i32>(array, index, value);
  return value;
}
