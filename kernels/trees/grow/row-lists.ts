// Turns a bit for each row into a list of rows, without a branch that depends on them.
import { allocateZeros, set } from '../base/arena';
import { currentBooster } from '../boost/booster';

/** The most rows of one list. It divides a strip. */
export const LIST_ROWS = 2048;
export const LIST_BYTES = 2 * LIST_ROWS + 16;

/** For each byte, where its bits are. */
export function allocateBitPlaces(): void {
  const table = allocateZeros(256, 16);
  for (let byte = 0; byte < 256; byte++) {
    for (let bits = byte, i = 8 * byte; bits !== 0; bits &= bits - 1) set<u16>(table, i++, u16(ctz(bits)));
  }
  currentBooster().bitPlaces = table;
}

// @inline
function listByte(list: usize, table: usize, byte: u32, first: v128): usize {
  v128.store(list, i16x8.add(v128.load(table + (byte << 4)), first));
  return list + (popcnt(byte) << 1);
}

/** Lists those of the first `rows` that have a bit, which come in whole tiles. Returns where the list ends. */
export function listBits(list: usize, masks: usize, rows: i32): usize {
  const table = currentBooster().bitPlaces;
  const eight = i16x8.splat(8);
  let first = i16x8.splat(0);
  for (const end = masks + (((rows + 15) >> 4) << 1); masks < end; masks += 2) {
    list = listByte(list, table, load<u8>(masks), first);
    first = i16x8.add(first, eight);
    list = listByte(list, table, load<u8>(masks, 1), first);
    first = i16x8.add(first, eight);
  }
  return list;
}
