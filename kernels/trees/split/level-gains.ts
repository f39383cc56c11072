// What one node gains from every threshold of a feature, four at a time. The sums are exact, and their high halves
// are then scored in single precision: enough to rank a level's splits, each of which is checked again in full.
import { Cells, currentFit } from '../base/fit';
import { Node } from '../base/node';
import { currentBooster } from '../boost/booster';
import { highHalves, lowHalves } from './sieve';

const HALF: f64 = 4294967296.0;

/** Turns a gain of `addGains` into the cells' units. */
export function gainUnit(): f64 {
  const aboveCount = HALF / f64(1 << currentFit().countBits);
  if (currentFit().cells === Cells.Narrow) return aboveCount * aboveCount;
  return currentBooster().fitsResiduals ? HALF * HALF : (HALF * HALF) / aboveCount;
}

// @inline
function isOutside(values: v128, low: v128, high: v128): v128 {
  return v128.or(i32x4.gt_s(low, values), i32x4.gt_s(values, high));
}

/**
 * Adds a float to `gains` for each prefix of `count` cells, and perhaps a few more. The cell `start`, if any, goes
 * left. Unless `sign` is 0, a split counts only if its right side is the higher (1) or the lower (-1).
 */
export function addGains<T>(
  gains: usize,
  node: Node,
  cells: usize,
  count: i32,
  start: usize,
  sign: i32,
): void {
  const fit = currentFit();
  const wide = isVector<T>();
  const aboveCount = f64(1 << fit.countBits) / HALF;
  const countsRows = !wide || currentBooster().fitsResiduals;
  const perHessian = countsRows ? 1 : aboveCount;
  const hessian = i32(f64(node.hessian) * perHessian);
  const leastHessian = max(1, i32(min(1e9, ceil((fit.minHessian / fit.hessianUnit) * perHessian))));
  const l2 = (fit.l2 / fit.hessianUnit) * perHessian;
  const both = f64(hessian) + 2 * l2;
  const mean = (f64(node.sum) * (wide ? 1 / HALF : aboveCount)) / both;
  if (count <= 0 || hessian < 2 * leastHessian) return;

  const leastRows = wide ? fit.minRows : max(fit.minRows, leastHessian);
  const lowRows = i32x4.splat(leastRows);
  const highRows = i32x4.splat(node.count - leastRows);
  const mask = i32x4.splat((1 << fit.countBits) - 1);
  const penalty = f32x4.splat(f32((mean * mean * both * l2) / (both - l2)));
  const zeros = f32x4.splat(0);
  let last = start ? (wide ? v128.load(start) : v128.load64_splat(start)) : zeros;
  const end = cells + count * sizeof<T>();
  do {
    let sums: v128;
    let rows: v128;
    let hessians: v128;
    let barred: v128;
    if (wide) {
      const c0 = i64x2.add(last, v128.load(cells));
      const c1 = i64x2.add(c0, v128.load(cells, 16));
      const c2 = i64x2.add(c1, v128.load(cells, 32));
      last = i64x2.add(c2, v128.load(cells, 48));
      sums = lowHalves(highHalves(c0, c1), highHalves(c2, last));
      rows = v128.and(highHalves(lowHalves(c0, c1), lowHalves(c2, last)), mask);
      hessians = countsRows ? rows : highHalves(highHalves(c0, c1), highHalves(c2, last));
      barred = isOutside(hessians, i32x4.splat(leastHessian), i32x4.splat(hessian - leastHessian));
      barred = v128.or(barred, isOutside(rows, lowRows, highRows));
    } else {
      const c0 = i64x2.add(last, i64x2.add(v128.load(cells), i64x2.shuffle(zeros, v128.load(cells), 1, 2)));
      const c1 = i64x2.add(c0, i64x2.add(v128.load(cells, 8), v128.load(cells, 16)));
      last = i64x2.shuffle(c1, c1, 1, 1);
      sums = highHalves(c0, c1);
      hessians = v128.and(lowHalves(c0, c1), mask);
      barred = isOutside(hessians, lowRows, highRows);
    }
    const left = f32x4.add(f32x4.convert_i32x4_s(hessians), f32x4.splat(f32(l2)));
    const right = f32x4.add(
      f32x4.convert_i32x4_s(i32x4.sub(i32x4.splat(hessian), hessians)),
      f32x4.splat(f32(l2)),
    );
    const excess = f32x4.sub(f32x4.convert_i32x4_s(sums), f32x4.mul(f32x4.splat(f32(mean)), left));
    barred = v128.or(barred, f32x4.lt(zeros, f32x4.mul(excess, f32x4.splat(f32(sign)))));
    const spread = f32x4.div(f32x4.splat(f32(both)), f32x4.mul(left, right));
    const gain = f32x4.pmax(zeros, f32x4.sub(f32x4.mul(f32x4.mul(excess, excess), spread), penalty));
    v128.store(gains, f32x4.add(v128.load(gains), v128.andnot(gain, barred)));
    gains += 16;
    cells += 4 * sizeof<T>();
  } while (cells < end);
}
