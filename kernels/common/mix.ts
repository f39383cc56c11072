/** The same function as `mix` in src/support/random.ts. */
// @inline
export function mix(key: u32, position: u32): u32 {
  let bits = ((position ^ (position >>> 16)) * 0x9e3779b1) ^ key;
  bits = (bits ^ (bits >>> 16)) * 0x21f0aaad;
  bits = (bits ^ (bits >>> 15)) + key * 0x85ebca6b + 0x6d2b79f5;
  bits = (bits ^ (bits >>> 15)) * 0x735a2d97;
  return bits ^ (bits >>> 15);
}

// @inline
function foldDown(bits: v128, shift: i32): v128 {
  return v128.xor(bits, i32x4.shr_u(bits, shift));
}

/** `mix` for four positions. */
// @inline
export function mixFour(key: u32, positions: v128): v128 {
  let bits = v128.xor(i32x4.mul(foldDown(positions, 16), i32x4.splat(0x9e3779b1)), i32x4.splat(key));
  bits = i32x4.mul(foldDown(bits, 16), i32x4.splat(0x21f0aaad));
  bits = i32x4.add(foldDown(bits, 15), i32x4.splat(key * 0x85ebca6b + 0x6d2b79f5));
  return foldDown(i32x4.mul(foldDown(bits, 15), i32x4.splat(0x735a2d97)), 15);
}
