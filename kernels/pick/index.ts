// Takes a selection's values out of a stretch of a column. JavaScript's checks make such a loop three times slower.
// Arguments of type usize are addresses in the kernel's memory. `stretch` holds `span` values, from row `first` on.

// @inline
function pick<T>(picked: usize, stretch: usize, first: u32, span: u32, rows: usize, count: i32): bool {
  for (const end = rows + (count << 2); rows < end; rows += 4, picked += sizeof<T>()) {
    const offset = load<u32>(rows) - first;
    if (offset >= span) return false;
    store<T>(picked, load<T>(stretch + offset * sizeof<T>()));
  }
  return true;
}

/** Copies values of `size` bytes. False if a row lies outside the stretch. */
export function pickValues(
  picked: usize,
  stretch: usize,
  first: u32,
  span: u32,
  rows: usize,
  count: i32,
  size: i32,
): bool {
  if (size === 8) return pick<u64>(picked, stretch, first, span, rows, count);
  if (size === 4) return pick<u32>(picked, stretch, first, span, rows, count);
  return pick<u8>(picked, stretch, first, span, rows, count);
}

/** counts[codes[i] + 1]++ */
export function countCodes(counts: usize, codes: usize, count: i32): void {
  for (const end = codes + (count << 2); codes < end; codes += 4) {
    const slot = counts + ((load<i32>(codes) + 1) << 2);
    store<i32>(slot, load<i32>(slot) + 1);
  }
}

/** recoded[i] = table[codes[i] + 1], in 16 bits. */
export function recode(recoded: usize, table: usize, codes: usize, count: i32): void {
  for (const end = codes + (count << 2); codes < end; codes += 4, recoded += 2) {
    store<i16>(recoded, load<i16>(table + ((load<i32>(codes) + 1) << 1)));
  }
}

/** Writes the rows whose byte is `mark` to `marked`, and the others to `others`. Returns how many were marked. */
export function divide(marked: usize, others: usize, rows: usize, bytes: usize, count: i32, mark: i32): i32 {
  let found = 0;
  // Both sides take every row, and only one keeps it, as folds are too random for a branch.
  for (let i = 0; i < count; i++) {
    const row = load<i32>(rows + (i << 2));
    store<i32>(marked + (found << 2), row);
    store<i32>(others + ((i - found) << 2), row);
    found += i32(load<i8>(bytes + i) === mark);
  }
  return found;
}
