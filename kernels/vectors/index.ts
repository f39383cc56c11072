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
    const high = load<u64>(values, last);
    let slot = u32(((rotl(low, 29) + high * 0x2545f491) * 0x1f83d9abfb41bd) >> (64 - SLOT_BITS));
    let place = usize(load<u16>(slot << 1, SLOTS));
    for (; place; place = load<u16>(slot << 1, SLOTS)) {
      const known = before + place * sizeof<T>();
      if (((load<u64>(known) ^ low) | (load<u64>(known, last) ^ high)) === 0) break;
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
 * A row's place comes as 0 for a null, and stays so. Any other becomes its value's place there, from 1 on.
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

/** A text of at least 8 bytes is read a word at a time, and its last word may overlap the one before. */
// @inline
function hashText(text: usize, length: usize): u64 {
  let hash = load<u64>(text + length - 8) + u64(length);
  for (let at: usize = 0; at + 8 < length; at += 8)
    hash = rotl(hash * 0x1f83d9abfb41bd, 29) + load<u64>(text + at);
  return (hash ^ (hash >> 32)) * 0x1f83d9abfb41bd;
}

// @inline
function isSameText(one: usize, other: usize, length: usize): bool {
  let differences = load<u64>(one + length - 8) ^ load<u64>(other + length - 8);
  for (let at: usize = 0; at + 8 < length; at += 8)
    differences |= load<u64>(one + at) ^ load<u64>(other + at);
  return differences === 0;
}

/** An entry is three words: a text's offset in `bytes`, its length, and then the index of the first that is the same. */
export function findFirsts(entries: usize, count: i32, bytes: usize): void {
  memory.fill(SLOTS, 0, 2 << SLOT_BITS);
  for (let index = 0, entry = entries; index < count; index++, entry += 12) {
    const text = bytes + load<u32>(entry);
    const length = load<u32>(entry, 4);
    let slot = u32(hashText(text, length) >> (64 - SLOT_BITS));
    let place = usize(load<u16>(slot << 1, SLOTS));
    for (; place; place = load<u16>(slot << 1, SLOTS)) {
      const known = entries + 12 * (place - 1);
      if (load<u32>(known, 4) === length && isSameText(bytes + load<u32>(known), text, length)) break;
      slot = (slot + 1) & ((1 << SLOT_BITS) - 1);
    }
    if (!place) store<u16>(slot << 1, index + 1, SLOTS);
    store<u32>(entry, place ? place - 1 : index, 8);
  }
}
