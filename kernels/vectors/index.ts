// Loops over one of DuckDB's vectors. Arguments of type usize are addresses in the kernel's memory.
import { digestOf, isLong, isSameText } from './texts';

export { takeStretch } from './texts';

export function hasInfinity(values: usize, rows: i32): bool {
  const infinity = f64x2.splat(Infinity);
  // This fills the last pair.
  store<f64>(values + (rows << 3), 0);
  let found = i64x2.splat(0);
  for (const end = values + (rows << 3); values < end; values += 16)
    found = v128.or(found, f64x2.eq(f64x2.abs(v128.load(values)), infinity));
  return v128.any_true(found);
}

/** A hash table of places, with room to spare for a vector's 2,048 rows. */
const SLOT_BITS = 12;
const SLOTS = memory.data(2 << SLOT_BITS);

// @inline
function placeValues<T>(distinct: usize, places: usize, values: usize, rows: i32): i32 {
  const last = sizeof<T>() - 8;
  // Places count from 1.
  const before = distinct - sizeof<T>();
  let count = 0;
  for (const end = places + (rows << 2); places < end; places += 4, values += sizeof<T>()) {
    if (load<i32>(places) === 0) continue;
    const low = load<u64>(values);
    const isPointer = isVector<T>() && isLong(values);
    const high = isPointer ? digestOf(values) : load<u64>(values, last);
    let slot = u32(((rotl(low, 29) + high * 0x2545f491) * 0x1f83d9abfb41bd) >> (64 - SLOT_BITS));
    let place = usize(load<u16>(slot << 1, SLOTS));
    for (; place; place = load<u16>(slot << 1, SLOTS)) {
      const known = before + place * sizeof<T>();
      if (
        load<u64>(known) === low &&
        (isPointer ? isSameText(values, known) : load<u64>(known, last) === high)
      )
        break;
      slot = (slot + 1) & ((1 << SLOT_BITS) - 1);
    }
    if (!place) {
      place = ++count;
      store<T>(before + place * sizeof<T>(), load<T>(values));
      store<u16>(slot << 1, place, SLOTS);
    }
    store<u32>(places, place);
  }
  return count;
}

/**
 * Copies each different value of `size` bytes, 8 or 16, to `distinct` as it first comes, and returns their number.
 * A value of 16 bytes is a string, and a long one must have been taken. A row's place comes as 0 for a null,
 * and stays so. Any other becomes its value's place there, from 1 on.
 */
export function findDistinct(distinct: usize, places: usize, values: usize, size: i32, rows: i32): i32 {
  memory.fill(SLOTS, 0, 2 << SLOT_BITS);
  return size === 8
    ? placeValues<u64>(distinct, places, values, rows)
    : placeValues<v128>(distinct, places, values, rows);
}

/** Replaces each place with its entry in the table. */
export function lookUp(places: usize, table: usize, rows: i32): void {
  for (const end = places + (rows << 2); places < end; places += 4)
    store<i32>(places, load<i32>(table + (load<i32>(places) << 2)));
}
