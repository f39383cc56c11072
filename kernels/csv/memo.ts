// Remembers what JavaScript made of a column's short cells, so that it is asked once about NA or a code.
import { AWKWARD } from './cell';

/** A slot has a cell's bytes, padded with zeros, then the column's tag, the answer's length, and the answer. */
const KEY_BYTES: usize = 32;
export const ANSWER: usize = 40;
export const ANSWER_LENGTH: usize = 36;
const ANSWER_BYTES = 24;
const SLOT_BITS = 12;

let slots: usize = 0;
let tag = 0;

/** Returns the address after the slots. */
export function prepare(address: usize): usize {
  slots = address;
  return address + (64 << SLOT_BITS);
}

/** Forgets every answer. */
export function beginColumn(): void {
  tag++;
}

// @inline
function padded(at: usize, length: i32): v128 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  return v128.and(v128.load(at), i8x16.lt_s(places, i8x16.splat(i8(length))));
}

/** The cell's slot, or 0. With `claim`, the slot is taken from whatever cell had it. */
// @inline
function slotOf(cell: usize, claim: bool): usize {
  const start: usize = load<u32>(cell);
  const length = (load<u32>(cell, 4) & ~AWKWARD) - start;
  if (length > KEY_BYTES) return 0;
  const low = padded(start, length);
  const high = padded(start + 16, length - 16);
  const both = i64x2.add(low, high);
  const hash = (i64x2.extract_lane(both, 0) + rotl(i64x2.extract_lane(both, 1), 29)) * 0x1f83d9abfb41bd;
  const slot = slots + (usize(hash >>> (64 - SLOT_BITS)) << 6);
  if (claim) {
    v128.store(slot, low);
    v128.store(slot, high, 16);
    store<i32>(slot, tag, KEY_BYTES);
  }
  const differs = v128.any_true(v128.or(v128.xor(v128.load(slot), low), v128.xor(v128.load(slot, 16), high)));
  return differs || load<i32>(slot, KEY_BYTES) !== tag ? 0 : slot;
}

// @inline
export function recall(cell: usize): usize {
  return slotOf(cell, false);
}

export function remember(cell: usize, answer: usize, length: i32): void {
  const slot = length <= ANSWER_BYTES ? slotOf(cell, true) : 0;
  if (!slot) return;
  store<i32>(slot, length, ANSWER_LENGTH);
  memory.copy(slot + ANSWER, answer, length);
}
