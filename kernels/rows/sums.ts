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
