// Passes over thresholds that cannot beat the best split, eight at a time, in single precision. It errs only
// towards stopping, and sum-splits.ts then decides in full precision. So it never changes a tree.
//
// With the left side's sum s and hessian h counted from half of the node's, the excess is s - mean h, and the
// product of the sides' hessians is room - h². A split can win only if excess² + best h² > best room.
import { Cells, currentFit } from '../base/fit';
import { Node } from '../base/node';
import { Workspace } from '../base/workspace';

export const SIEVE_CELLS = 8;
/** A few roundings in single precision. */
const FLOAT_ERROR: f64 = 5e-7;
/** For any e and d, (e + d)² is at most `WIDER` e² + `ERROR_WEIGHT` d², with room for those roundings. */
const WIDER: f64 = 1.002;
const ERROR_WEIGHT: f64 = 1100;
/** Below this, products would be denormal, and slow. */
const LEAST_SCORE: f64 = 1e-20;

export function prepareSieve(space: Workspace, node: Node): void {
  const fit = currentFit();
  const sieve = space.sieve;
  const wide = fit.cells === Cells.Wide;
  const aboveCount = f64(1 << fit.countBits) / 4294967296.0;
  const perSum = wide ? 1 / 4294967296.0 : aboveCount;
  const perHessian = wide ? aboveCount : 1;
  const hessian = f64(node.hessian) * perHessian;
  const mean = (space.mean * perSum) / perHessian;
  const half = (space.both * perHessian) / 2;
  const hessianError = (wide ? 1 : 0) + FLOAT_ERROR * hessian;
  const excessError = 2 + abs(mean) * hessianError + FLOAT_ERROR * abs(f64(node.sum)) * perSum;
  sieve.works = !wide || hessian > 64 * f64(node.count);
  sieve.mean = f32(mean);
  sieve.halfHessian = f32(hessian / 2);
  sieve.perScore = (perSum * perSum) / (perHessian * perHessian * WIDER);
  sieve.room = half * half * (1 - FLOAT_ERROR) - hessianError * (2 * half + hessianError);
  sieve.slack = ERROR_WEIGHT * excessError * excessError;
}

// @inline
export function highHalves(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 1, 3, 5, 7);
}

// @inline
export function lowHalves(a: v128, b: v128): v128 {
  return i32x4.shuffle(a, b, 0, 2, 4, 6);
}

// @inline
function promise(sums: v128, hessians: v128, halfHessian: v128, mean: v128, best: v128): v128 {
  const h = f32x4.sub(f32x4.convert_i32x4_s(hessians), halfHessian);
  const excess = f32x4.sub(f32x4.convert_i32x4_s(sums), f32x4.mul(mean, h));
  return f32x4.add(f32x4.mul(excess, excess), f32x4.mul(f32x4.mul(h, h), best));
}

/**
 * Adds groups of cells to the running one, from cell `from` on, and returns the start of the first group that may
 * hold a better split, or at least `count`. It may read a few cells past that.
 */
export function skipHopeless<T>(space: Workspace, node: Node, cells: usize, from: i32, count: i32): i32 {
  const sieve = space.sieve;
  const bits = currentFit().countBits;
  const exactBest = space.bestScore * sieve.perScore;
  if (exactBest < LEAST_SCORE) return from;
  const best = f32x4.splat(f32(exactBest));
  const bar = f32x4.splat(f32(exactBest * sieve.room - sieve.slack));
  const mean = f32x4.splat(sieve.mean);
  const half = f32x4.splat(sieve.halfHessian);
  const mask = i32x4.splat((1 << bits) - 1);
  const centre = isVector<T>() ? node.sum >> 1 : (node.sum >> 1) << bits;
  const first = load<i64>(space.running) - centre;
  // With narrow cells, both lanes hold the sum so far.
  let before = isVector<T>() ? i64x2(first, load<i64>(space.running, 8)) : i64x2.splat(first);
  const end = cells + count * sizeof<T>();
  let at = cells + from * sizeof<T>();
  for (; at < end; at += SIEVE_CELLS * sizeof<T>()) {
    let after: v128;
    let front: v128;
    let back: v128;
    if (isVector<T>()) {
      const c0 = i64x2.add(before, v128.load(at));
      const c1 = i64x2.add(c0, v128.load(at, 16));
      const c2 = i64x2.add(c1, v128.load(at, 32));
      const c3 = i64x2.add(c2, v128.load(at, 48));
      const p0 = highHalves(c0, c1);
      const p1 = highHalves(c2, c3);
      front = promise(lowHalves(p0, p1), highHalves(p0, p1), half, mean, best);
      const c4 = i64x2.add(c3, v128.load(at, 64));
      const c5 = i64x2.add(c4, v128.load(at, 80));
      const c6 = i64x2.add(c5, v128.load(at, 96));
      after = i64x2.add(c6, v128.load(at, 112));
      const p2 = highHalves(c4, c5);
      const p3 = highHalves(c6, after);
      back = promise(lowHalves(p2, p3), highHalves(p2, p3), half, mean, best);
    } else {
      // Each pair of sums is the pair before it, plus two overlapping pairs of cells.
      const c0 = i64x2.add(
        before,
        i64x2.add(v128.load(at), i64x2.shuffle(i64x2.splat(0), v128.load(at), 1, 2)),
      );
      const c1 = i64x2.add(c0, i64x2.add(v128.load(at, 8), v128.load(at, 16)));
      const c2 = i64x2.add(c1, i64x2.add(v128.load(at, 24), v128.load(at, 32)));
      const c3 = i64x2.add(c2, i64x2.add(v128.load(at, 40), v128.load(at, 48)));
      after = i64x2.shuffle(c3, c3, 1, 1);
      front = promise(highHalves(c0, c1), v128.and(lowHalves(c0, c1), mask), half, mean, best);
      back = promise(highHalves(c2, c3), v128.and(lowHalves(c2, c3), mask), half, mean, best);
    }
    if (v128.any_true(f32x4.le(bar, f32x4.pmax(front, back)))) {
      // Empty cells only repeat the split before them, if there was one.
      if (at === cells || v128.any_true(v128.xor(before, after))) break;
    }
    before = after;
  }
  store<i64>(space.running, i64x2.extract_lane(before, 0) + centre);
  store<i64>(space.running, i64x2.extract_lane(before, 1), 8);
  return i32((at - cells) / sizeof<T>());
}
