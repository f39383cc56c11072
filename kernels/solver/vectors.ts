// Vectors of doubles, all of one length, in memory that each run takes afresh.
const PAGE: usize = 65536;

export let length = 0;
let used = PAGE;

export function resetVectors(newLength: i32): void {
  length = newLength;
  used = PAGE;
}

export function allocate(bytes: usize): usize {
  const start = used;
  used += (bytes + 7) & ~7;
  const missingPages = i32(used / PAGE) + 1 - memory.size();
  if (missingPages > 0 && memory.grow(missingPages) < 0) unreachable();
  return start;
}

export function newVector(): usize {
  return allocate(usize(length) << 3);
}

// @inline
export function get(vector: usize, i: i32): f64 {
  return load<f64>(vector + (usize(i) << 3));
}

// @inline
export function set(vector: usize, i: i32, value: f64): void {
  store<f64>(vector + (usize(i) << 3), value);
}

export function dot(a: usize, b: usize): f64 {
  let total: f64 = 0;
  for (let i = 0; i < length; i++) total += get(a, i) * get(b, i);
  return total;
}

export function norm(vector: usize): f64 {
  return sqrt(dot(vector, vector));
}

/** into = a + factor * b */
export function combine(into: usize, a: usize, factor: f64, b: usize): void {
  for (let i = 0; i < length; i++) set(into, i, get(a, i) + factor * get(b, i));
}
