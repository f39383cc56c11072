// Exponentials of two values at once, within a few last bits. Each x is k ln 2 + r, so exp(x) is 2^k exp(r), with
// |r| < 0.35. V8 rebuilds a vector constant at each use, so loading them from memory is quicker.
const CONSTANTS = memory.data<f64>([
  -700,
  700,
  Math.LOG2E,
  6755399441056767, // 1.5 * 2^52 + 1023: adding it rounds, and leaves a biased exponent in the low bits
  0.6931471803691238, // ln 2 in two parts, the first short enough to multiply exactly
  1.9082149292705877e-10,
  Math.LN2,
]);

/** The [5/5] Padé approximant of exp(r) is (even + odd) / (even - odd). These are their terms, from the highest. */
const EVEN = memory.data<f64>([1.0 / 1008, 1.0 / 9, 1]);
const ODD = memory.data<f64>([1.0 / 30240, 1.0 / 72, 1.0 / 2]);

/** A value counts as at least -700 and at most 700. */
// @inline
export function exp(values: v128): v128 {
  const x = bounded(values);
  const biased = multiplyAdd(x, constant(2), constant(3));
  const k = f64x2.sub(biased, constant(3));
  const r = f64x2.sub(f64x2.sub(x, f64x2.mul(k, constant(4))), f64x2.mul(k, constant(5)));
  const r2 = f64x2.mul(r, r);
  const even = quadratic(EVEN, r2);
  const odd = f64x2.mul(quadratic(ODD, r2), r);
  return f64x2.mul(f64x2.div(f64x2.add(even, odd), f64x2.sub(even, odd)), i64x2.shl(biased, 52));
}

/** In place. An odd count takes the value after it along. */
export function exponentiate(values: usize, count: i32): void {
  for (const end = values + (count << 3); values < end; values += 16)
    v128.store(values, exp(v128.load(values)));
}

/**
 * 1 / (1 + exp(-value)), in which one division serves for both quotients. Its relative error grows with the value's
 * size, to 1e-13 at 700.
 */
// @inline
export function logistic(values: v128): v128 {
  const x = bounded(f64x2.neg(values));
  const biased = multiplyAdd(x, constant(2), constant(3));
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(biased, constant(3)), constant(6)));
  const r2 = f64x2.mul(r, r);
  const even = quadratic(EVEN, r2);
  const odd = f64x2.mul(quadratic(ODD, r2), r);
  const below = f64x2.sub(even, odd);
  return f64x2.div(below, multiplyAdd(f64x2.add(even, odd), i64x2.shl(biased, 52), below));
}

// @inline
function bounded(values: v128): v128 {
  return f64x2.pmin(f64x2.pmax(values, constant(0)), constant(1));
}

// @inline
function constant(index: usize): v128 {
  return v128.load64_splat(CONSTANTS + (index << 3));
}

// @inline
function quadratic(terms: usize, x: v128): v128 {
  const linear = multiplyAdd(v128.load64_splat(terms), x, v128.load64_splat(terms, 8));
  return multiplyAdd(linear, x, v128.load64_splat(terms, 16));
}

// @inline
function multiplyAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}
