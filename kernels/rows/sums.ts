/** Adds to three sums of the distances from `b` to `a`: of themselves, of their sizes, and of their squares. */
export function addDistances(sums: usize, a: usize, b: usize, rows: i32): void {
  let total = load<f64>(sums);
  let sizes = load<f64>(sums, 8);
  let squares = load<f64>(sums, 16);
  for (let at: usize = 0, end = usize(rows) << 3; at < end; at += 8) {
    const distance = load<f64>(a + at) - load<f64>(b + at);
    total += distance;
    sizes += abs(distance);
    squares += distance * distance;
  }
  store<f64>(sums, total);
  store<f64>(sums, sizes, 8);
  store<f64>(sums, squares, 16);
}

/** a[row] -= b[row], raised to `power`: 0 keeps the sign, 1 takes the size, and 2 squares. */
export function subtract(a: usize, b: usize, rows: i32, power: i32): void {
  for (let at: usize = 0, end = usize(rows) << 3; at < end; at += 8) {
    const distance = load<f64>(a + at) - load<f64>(b + at);
    store<f64>(a + at, power === 0 ? distance : power === 1 ? abs(distance) : distance * distance);
  }
}

/** Each block has two sums: of its rows, and of their values. */
export function addToBlocks(sums: usize, blockOf: usize, values: usize, rows: i32): void {
  for (let row = 0; row < rows; row++) {
    const pair = sums + (load<u32>(blockOf + (row << 2)) << 4);
    store<f64>(pair, load<f64>(pair) + 1);
    store<f64>(pair, load<f64>(pair, 8) + load<f64>(values + (row << 3)), 8);
  }
}

/** Counts values in `bins` bins of one width, from `first` widths on, with a count before and after for the rest. */
export function countInSteps(
  counts: usize,
  values: usize,
  rows: i32,
  width: f64,
  first: f64,
  bins: i32,
): void {
  for (const end = values + (rows << 3); values < end; values += 8) {
    const bin = floor(load<f64>(values) / width) - first;
    if (isNaN(bin)) continue;
    const slot = counts + ((bin < 0 ? 0 : bin < bins ? i32(bin) + 1 : bins + 1) << 2);
    store<i32>(slot, load<i32>(slot) + 1);
  }
}
