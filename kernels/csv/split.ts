// Finds the cells of a block, if every row is one that the tokenizer would pass on without remark.
import { AWKWARD } from './cell';

const LF: u8 = 10;
const CR: u8 = 13;
const SPACE: u8 = 32;
const QUOTE: u8 = 34;
const BACKSLASH: u8 = 92;
const CTRL_Z: u8 = 26;

/** A bit for each quote, `mark` or control character among 16 bytes. */
// @inline
function stopsAt(at: usize, mark: v128): u64 {
  const bytes = v128.load(at);
  const marks = v128.or(i8x16.eq(bytes, mark), i8x16.eq(bytes, i8x16.splat(QUOTE)));
  return u64(u32(i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(SPACE))))));
}

/** The first bytes of the characters outside ASCII that are spaces. */
// @inline
function mayStartSpace(byte: u32): bool {
  return byte - 0xe1 < 3 || byte === 0xef;
}

function mayBePadded(start: usize, end: usize): bool {
  const first: u32 = load<u8>(start);
  const last: u32 = load<u8>(end - 1);
  if (first <= SPACE || last <= SPACE || first === 0xc2 || mayStartSpace(first)) return true;
  return last >= 0x80 && (load<u8>(end - 2) === 0xc2 || mayStartSpace(load<u8>(end - 3)));
}

/**
 * Writes each column's cells, `stride` bytes apart, and each row's line within the block, then the number of lines.
 * Returns the number of rows, or 0. The text ends with a line feed, and zeros follow it.
 * `initials` has the first byte of each column's name, in lower case. `nullLengths` has a word for each byte, with a
 * bit for the length of each spelling of "missing" that starts so.
 */
export function split(
  text: usize,
  textEnd: usize,
  delimiter: u32,
  width: i32,
  initials: usize,
  nullLengths: usize,
  cells: usize,
  stride: usize,
  lines: usize,
): i32 {
  const mark = i8x16.splat(u8(delimiter));
  let rows = 0;
  let line = 0;
  // The stops not yet passed among the 64 bytes before `ahead`. Found together, they do not wait for one another.
  let stops: u64 = 0;
  let ahead = text;
  for (let at = text; at < textEnd; rows++, line++) {
    store<i32>(lines + (rows << 2), line);
    // One cell is enough to show that the row is neither empty nor the header again.
    let isData = false;
    let column = 0;
    for (let cell = cells + (rows << 3), next = delimiter; next === delimiter; column++, cell += stride) {
      // Most cells need no more than this: they end at a delimiter, and start and end with visible ASCII.
      for (; isData && stops && column < width; column++, cell += stride) {
        const stop = ahead - 64 + usize(ctz(stops));
        const first: u32 = load<u8>(at);
        if (load<u8>(stop) !== delimiter || first - 33 >= 95 || u32(load<u8>(stop - 1)) - 33 >= 95) break;
        if ((load<u32>(nullLengths + (first << 2)) >> u32(stop - at)) & 1) break;
        store<u32>(cell, at);
        store<u32>(cell, stop, 4);
        stops &= stops - 1;
        at = stop + 1;
      }
      while (load<u8>(at) === SPACE) at++;
      let start = at;
      let end = at;
      let quotes = 0;
      let isAwkward = false;
      if (load<u8>(at) === QUOTE) {
        for (quotes = 1, start++; ; ) {
          at++;
          while (!stopsAt(at, i8x16.splat(QUOTE))) at += 16;
          at += usize(ctz(stopsAt(at, i8x16.splat(QUOTE))));
          next = load<u8>(at);
          if (next === QUOTE) {
            if (load<u8>(at - 1) === BACKSLASH) return 0;
            if (load<u8>(at + 1) !== QUOTE) break;
            isAwkward = true;
            at++;
          } else if (next === LF) line++;
          else if (next === 0 || next === CTRL_Z || (next === CR && load<u8>(at + 1) !== LF)) return 0;
        }
        end = at++;
        stops = 0;
        ahead = at + 1;
      } else {
        for (; !stops; ahead += 64) {
          stops = stopsAt(ahead, mark) | (stopsAt(ahead + 16, mark) << 16);
          stops |= (stopsAt(ahead + 32, mark) << 32) | (stopsAt(ahead + 48, mark) << 48);
        }
        end = at = ahead - 64 + usize(ctz(stops));
        stops &= stops - 1;
        while (end > start && load<u8>(end - 1) === SPACE) end--;
      }
      next = load<u8>(at++);
      if (next !== delimiter) {
        if (next === CR) {
          next = load<u8>(at++);
          stops = 0;
          ahead = at;
        }
        if (next !== LF) return 0;
      }
      if (column >= width) {
        if (end > start) return 0;
        continue;
      }
      if (end > start) {
        const first: u32 = load<u8>(start);
        const isVisible = first - 33 < 95 && u32(load<u8>(end - 1)) - 33 < 95;
        if (!isVisible && mayBePadded(start, end)) isAwkward = true;
        if ((load<u32>(nullLengths + (first << 2)) >> u32(end - start)) & 1) isAwkward = true;
        if (!isData) isData = !isAwkward && first < 0x80 && (first | 32) !== u32(load<u8>(initials + column));
      }
      store<u32>(cell, isAwkward ? start - quotes : start);
      store<u32>(cell, isAwkward ? (end + quotes) | AWKWARD : end, 4);
    }
    if (column < width || !isData) return 0;
  }
  store<i32>(lines + (rows << 2), line);
  return rows;
}
