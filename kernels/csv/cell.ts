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

/** As `isSqlMoment` of src/model/values/dates.ts. */
export function isSqlMoment(at: usize, length: usize): bool {
  if (length !== 10 && length !== 19) return false;
  const digits = within(v128.load(at), 48, 10);
  if ((digits & 0x3ff) !== 0b1101101111 || load<u8>(at + 4) !== 45 || load<u8>(at + 7) !== 45) return false;
  const month = pair(at + 5);
  const days = month === 2 ? 28 : 30 + ((month + (month >> 3)) & 1);
  if (u32(load<u8>(at)) - 49 > 1 || month - 1 > 11 || pair(at + 8) - 1 >= u32(days)) return false;
  if (length === 10) return true;
  if ((within(v128.load(at + 11), 48, 10) & 0xff) !== 0b11011011) return false;
  if (load<u8>(at + 10) !== 32 || load<u8>(at + 13) !== 58 || load<u8>(at + 16) !== 58) return false;
  return pair(at + 11) < 24 && pair(at + 14) < 60 && pair(at + 17) < 60;
}
