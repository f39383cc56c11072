// Gives a column's repeated values codes of two bytes, as a staged file is kept and should be small.

const SLOT_BITS = 15;
const MOST_ENTRIES = 4096;
/** The memory that `encodeValues` needs for itself: a code for each hash, and the address of each entry. */
export const TABLE_BYTES = (2 << SLOT_BITS) + 4 * MOST_ENTRIES;

/** What `encodeValues` has written. */
export let entryCount = 0;
export let entriesEnd: usize = 0;

// @inline
function areEqual(one: usize, other: usize, size: usize): bool {
  for (let at: usize = 0; at < size; at += 8) {
    const difference = load<u64>(one + at) ^ load<u64>(other + at);
    if (difference) return at + usize(ctz(difference) >> 3) >= size;
  }
  return true;
}

// @inline
function encode(values: usize, end: usize, isText: bool, table: usize, codes: usize, entries: usize): usize {
  const addresses = table + (2 << SLOT_BITS);
  const limit = entries + (end - values) / 3;
  let count: u32 = 0;
  let to = entries;
  for (let at = values, size: usize = 8; at < end; at += size, codes += 2) {
    if (isText) size = 4 + load<u32>(at);
    const first = load<u64>(at) << u64(64 - 8 * min(size, 8));
    const bits = size > 8 ? first ^ rotl(load<u64>(at + size - 8), 29) : first;
    const slot = table + (usize(((bits ^ (bits >> 32)) * 0x1f83d9abfb41bd) >> (64 - SLOT_BITS)) << 1);
    // A slot may hold anything from earlier work, so its code is only a guess.
    let code: u32 = load<u16>(slot);
    if (code >= count || !areEqual(load<usize>(addresses + (code << 2)), at, size)) {
      if (count === MOST_ENTRIES || to + size > limit) return 0;
      code = count++;
      store<u16>(slot, code);
      store<usize>(addresses + (code << 2), at);
      for (let done: usize = 0; done < size; done += 16) v128.store(to + done, v128.load(at + done));
      to += size;
    }
    store<u16>(codes, code);
  }
  entryCount = count;
  entriesEnd = to;
  return count > 0 ? codes : 0;
}

/**
 * Takes plain values of 8 bytes, or texts after their lengths. Writes a code for each and their entries, and returns the
 * address after the codes, or 0 if few repeat. Two values with one hash take turns in it, and get further entries.
 */
export function encodeValues(
  values: usize,
  end: usize,
  isText: bool,
  table: usize,
  codes: usize,
  entries: usize,
): usize {
  // Each gets a loop of its own.
  return isText
    ? encode(values, end, true, table, codes, entries)
    : encode(values, end, false, table, codes, entries);
}
