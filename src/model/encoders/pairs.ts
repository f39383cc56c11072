/** Gives the number, from 1, of the last entry with this pair, or 0. A `Map` takes over twice as long. */
export function pairFinder(ones: Int32Array, others: Int32Array): (one: number, other: number) => number {
  const shift = Math.clz32(2 * ones.length + 1);
  const slots = new Int32Array(2 ** (32 - shift));
  const slotOf = (one: number, other: number): number => {
    let slot = Math.imul(Math.imul(one, 0x85ebca6b) ^ other, 0x9e3779b1) >>> shift;
    while (slots[slot] > 0 && (ones[slots[slot] - 1] !== one || others[slots[slot] - 1] !== other))
      slot = (slot + 1) & (slots.length - 1);
    return slot;
  };
  for (let entry = 0; entry < ones.length; entry++) slots[slotOf(ones[entry], others[entry])] = entry + 1;
  return (one, other) => slots[slotOf(one, other)];
}
