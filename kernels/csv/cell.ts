// A cell is two words: the address of its first byte, and of the byte after its last.

/** Set in the second word of a cell whose bytes are not simply its text. */
export const AWKWARD: u32 = 1 << 31;

// @inline
export function isDigit(byte: u32): bool {
  return byte - 48 < 10;
}

/** A bit for each of 16 bytes that is one of `count` from `first` on. */
// @inline
export function within(bytes: v128, first: u8, count: u8): i32 {
  return i8x16.bitmask(i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(first)), i8x16.splat(count)));
}

// @inline
function pair(at: usize): u32 {
  return 10 * u32(load<u8>(at)) + u32(load<u8>(at + 1)) - 528;
}

/** The length of the day, or the day and clock, that a cell starts with, or 0. As `ISO_MOMENT` of src/model/values/dates.ts. */
export function momentLength(at: usize, length: usize): usize {
  if (length !== 10 && length < 19) return 0;
  const digits = within(v128.load(at), 48, 10);
  if ((digits & 0x3ff) !== 0b1101101111 || load<u8>(at + 4) !== 45 || load<u8>(at + 7) !== 45) return 0;
  const month = pair(at + 5);
  const days = month === 2 ? 28 : 30 + ((month + (month >> 3)) & 1);
  if (u32(load<u8>(at)) - 49 > 1 || month - 1 > 11 || pair(at + 8) - 1 >= u32(days)) return 0;
  if (length === 10) return 10;
  const clock = within(v128.load(at + 11), 48, 10);
  const joint = load<u8>(at + 10);
  if ((clock & 0xff) !== 0b11011011 || (joint !== 32 && joint !== 84)) return 0;
  if (load<u8>(at + 13) !== 58 || load<u8>(at + 16) !== 58) return 0;
  if (pair(at + 11) > 23 || pair(at + 14) > 59 || pair(at + 17) > 59) return 0;
  const decimals = usize(min(ctz(~(clock >> 9)), 6));
  return load<u8>(at + 19) === 46 && decimals > 0 && decimals + 20 <= length ? decimals + 20 : 19;
}

/** The six bytes of +00:00. */
export const UTC: u64 = 0x30303a30302b;

export function isUtc(at: usize, end: usize): bool {
  return end - at === 1 ? load<u8>(at) === 90 : end - at === 6 && load<u64>(at) << 16 === UTC << 16;
}
