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

// @inline
function lookUp<T>(recoded: usize, table: usize, codes: usize, count: i32): void {
  for (const end = codes + (count << 2); codes < end; codes += 4, recoded += sizeof<T>())
    store<T>(recoded, load<T>(table + (load<i32>(codes) + 1) * sizeof<T>()));
}

/** recoded[i] = table[codes[i] + 1], for entries of `size` bytes: 1, 2 or 4. */
export function recode(recoded: usize, table: usize, codes: usize, count: i32, size: i32): void {
  if (size === 1) lookUp<i8>(recoded, table, codes, count);
  else if (size === 2) lookUp<i16>(recoded, table, codes, count);
  else lookUp<i32>(recoded, table, codes, count);
}

// @inline
function part<T>(marked: usize, others: usize, values: usize, bytes: usize, count: i32, mark: i32): i32 {
  let found = 0;
  // Both sides take every value, and only one keeps it, as folds are too random for a branch.
  for (let i = 0; i < count; i++) {
    const value = load<T>(values + i * sizeof<T>());
    store<T>(marked + found * sizeof<T>(), value);
    store<T>(others + (i - found) * sizeof<T>(), value);
    found += i32(load<i8>(bytes + i) === mark);
  }
  return found;
}

/**
 * Writes the values whose byte is `mark` to `marked`, and the others to `others`. Returns how many were marked.
 * A value has `size` bytes: 4 or 8.
 */
export function divide(
  marked: usize,
  others: usize,
  values: usize,
  bytes: usize,
  count: i32,
  mark: i32,
  size: i32,
): i32 {
  if (size === 8) return part<u64>(marked, others, values, bytes, count, mark);
  return part<u32>(marked, others, values, bytes, count, mark);
}

/** Writes doubles as bytes, or as singles when `size` is 4. False if one of them would change. */
export function narrow(narrowed: usize, values: usize, count: i32, size: i32): bool {
  let changed = i64x2.splat(0);
  // This fills the last pair.
  store<f64>(values + (count << 3), 0);
  for (const end = values + (count << 3); values < end; values += 16, narrowed += 2 * size) {
    const pair = v128.load(values);
    if (size === 4) {
      const singles = f32x4.demote_f64x2_zero(pair);
      const differs = f64x2.ne(f64x2.promote_low_f32x4(singles), pair);
      changed = v128.or(changed, v128.and(differs, f64x2.eq(pair, pair)));
      v128.store64_lane(narrowed, singles, 0);
    } else {
      const whole = i32x4.trunc_sat_f64x2_s_zero(pair);
      const bytes = i32x4.shr_s(i32x4.shl(whole, 24), 24);
      changed = v128.or(changed, f64x2.ne(f64x2.convert_low_i32x4_s(bytes), pair));
      v128.store8_lane(narrowed, bytes, 0);
      v128.store8_lane(narrowed + 1, bytes, 4);
    }
  }
  return !v128.any_true(changed);
}
