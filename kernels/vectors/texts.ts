// A DuckDB string has 16 bytes: its length in a word, and then either its bytes or a prefix and a pointer.

const INLINE_BYTES: u32 = 12;
/** Less than a page, so every byte between two strings lies in a page of one of them, and may be read. */
const WIDEST_GAP: u64 = 2048;
const MOST_STRETCH_BYTES: u64 = 1 << 20;
/** Of a longer text, only so many and its last word are hashed. */
const DIGEST_BYTES: usize = 512;

// @inline
export function isLong(value: usize): bool {
  return load<u32>(value) > INLINE_BYTES;
}

/**
 * Takes the long strings from row `first` on, for as long as they lie close together, and returns the next row.
 * Writes the pointer and the length of their stretch at `stretch`, and points them into a copy of it at `copy`.
 * A row whose place is 0 is null.
 */
export function takeStretch(
  values: usize,
  places: usize,
  first: i32,
  rows: i32,
  stretch: usize,
  copy: usize,
): i32 {
  let low: u64 = 0;
  let high: u64 = 0;
  let next = first;
  for (; next < rows && high - low < MOST_STRETCH_BYTES; next++) {
    const value = values + (next << 4);
    if (!isLong(value) || !load<i32>(places + (next << 2))) continue;
    const start = load<u64>(value, 8);
    const end = start + u64(load<u32>(value));
    if (high && (start > high + WIDEST_GAP || end + WIDEST_GAP < low)) break;
    low = high ? min(low, start) : start;
    high = max(high, end);
  }
  for (let value = values + (first << 4); high && value < values + (next << 4); value += 16)
    store<u64>(value, load<u64>(value, 8) + (isLong(value) ? u64(copy) - low : 0), 8);
  store<u64>(stretch, low);
  store<f64>(stretch, f64(high - low), 8);
  return next;
}

/** Stands in for the pointer of a long string that has been copied. Its last word may overlap the one before. */
// @inline
export function digestOf(value: usize): u64 {
  const start = load<usize>(value, 8);
  const last = start + load<u32>(value) - 8;
  let digest = load<u64>(last);
  for (let at = start, end = min(last, start + DIGEST_BYTES); at < end; at += 8)
    digest = rotl(digest * 0x1f83d9abfb41bd, 29) + load<u64>(at);
  return digest;
}

/** For two such strings of one length. */
// @inline
export function isSameText(one: usize, other: usize): bool {
  const last = load<usize>(one, 8) + load<u32>(one) - 8;
  const apart = load<usize>(other, 8) - load<usize>(one, 8);
  let differences = load<u64>(last) ^ load<u64>(last + apart);
  for (let at = load<usize>(one, 8); apart && !differences && at < last; at += 8)
    differences |= load<u64>(at) ^ load<u64>(at + apart);
  return differences === 0;
}
