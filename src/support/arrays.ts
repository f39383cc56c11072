/** Typed arrays, one after another. */
export function concatenated<
  T extends Int32Array | Uint32Array | Int8Array | Uint8Array | Float32Array | Float64Array = Float64Array,
>(parts: T[], type: new (length: number) => T = Float64Array as never): T {
  const whole = new type(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

export const sumOver = <T>(items: readonly T[], of: (item: T) => number): number =>
  items.reduce((sum, item) => sum + of(item), 0);
