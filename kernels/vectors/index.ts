// Loops over one of DuckDB's vectors. Arguments of type usize are addresses in the kernel's memory.

export function hasInfinity(values: usize, rows: i32): bool {
  const infinity = f64x2.splat(Infinity);
  // This fills the last pair.
  store<f64>(values + (rows << 3), 0);
  let found = i64x2.splat(0);
  for (const end = values + (rows << 3); values < end; values += 16)
    found = v128.or(found, f64x2.eq(f64x2.abs(v128.load(values)), infinity));
  return v128.any_true(found);
}

/**
 * Copies each different value of `size` bytes, 8 or 16, to `distinct` as it first comes, and returns their number.
 * A row's place is 0 for a null, or else its value's place there from 1 on.
 * `slots` is a hash table of `2 ** bits` places, which must be more than `rows`.
 */
export function findDistinct(
  distinct: usize,
  places: usize,
  values: usize,
  size: i32,
  rows: i32,
  validity: usize,
  firstBit: i32,
  slots: usize,
  bits: i32,
): i32 {
  memory.fill(slots, 0, 2 << bits);
  const last = size - 8;
  let count = 0;
  for (let row = 0; row < rows; row++, values += size) {
    const bit = firstBit + row;
    let place = 0;
    if ((load<u8>(validity + (bit >> 3)) >> u8(bit & 7)) & 1) {
      const low = load<u64>(values);
      const high = load<u64>(values + last);
      let slot = u32(((rotl(low, 29) + high * 0x2545f491) * 0x1f83d9abfb41bd) >> (64 - bits));
      for (; ; slot = (slot + 1) & ((1 << bits) - 1)) {
        place = load<u16>(slots + (slot << 1));
        if (place === 0) break;
        const known = distinct + (place - 1) * size;
        if (load<u64>(known) === low && load<u64>(known + last) === high) break;
      }
      if (place === 0) {
        store<u64>(distinct + count * size, low);
        store<u64>(distinct + count * size + last, high);
        place = ++count;
        store<u16>(slots + (slot << 1), place);
      }
    }
    store<i32>(places + (row << 2), place);
  }
  return count;
}

/** Replaces each place with its entry in the table. */
export function lookUp(places: usize, table: usize, rows: i32): void {
  for (const end = places + (rows << 2); places < end; places += 4)
    store<i32>(places, load<i32>(table + (load<i32>(places) << 2)));
}
