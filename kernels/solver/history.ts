// The last few steps, and the direction that their curvature suggests.
import { hasKink, Position } from './position';
import { allocate, combine, dot, get, length, newVector, norm, set } from './vectors';

/** A past step tells of the curvature only if the gradient changed along it. */
const LEAST_COSINE = 1e-10;

@unmanaged
class Correction {
  /** The norm of the step times that of the change. */
  sizes: f64;
  /** The step times the change, over all the coordinates. */
  product: f64;
  /** Over the free coordinates; 0 when it is too slight to use. */
  curvature: f64;
  share: f64;
  step: usize;
  change: usize;
}

/** A ring of corrections. */
let corrections: usize = 0;
let capacity = 0;
let recorded = 0;
/** The numbers of the coordinates that are free to move. */
let free: usize = 0;
let freeCount = 0;

export function beginHistory(most: i32): void {
  capacity = most;
  recorded = 0;
  corrections = allocate(most * offsetof<Correction>());
  for (let age = 0; age < most; age++) {
    const correction = changetype<Correction>(corrections + age * offsetof<Correction>());
    correction.step = newVector();
    correction.change = newVector();
  }
  free = allocate(length << 2);
}

/** Age 0 is the newest. */
function correctionAt(age: i32): Correction {
  return changetype<Correction>(corrections + ((recorded - 1 - age) % capacity) * offsetof<Correction>());
}

/** False when there was nothing to forget. */
export function forget(): bool {
  const hadAny = recorded > 0;
  recorded = 0;
  return hadAny;
}

export function remember(from: Position, to: Position): void {
  recorded++;
  const newest = correctionAt(0);
  combine(newest.step, to.point, -1, from.point);
  combine(newest.change, to.gradient, -1, from.gradient);
  newest.sizes = norm(newest.step) * norm(newest.change);
  newest.product = dot(newest.step, newest.change);
}

function dotOverFree(a: usize, b: usize): f64 {
  if (freeCount === length) return dot(a, b);
  let total: f64 = 0;
  for (let at = 0; at < freeCount; at++) {
    const i = load<i32>(free + (at << 2));
    total += get(a, i) * get(b, i);
  }
  return total;
}

function isAtKink(here: Position, i: i32): bool {
  return get(here.point, i) === 0 && hasKink(i);
}

/** The two-loop recursion, over the coordinates that are free to move. */
export function findDirection(direction: usize, here: Position): void {
  freeCount = 0;
  for (let i = 0; i < length; i++) {
    if (!isAtKink(here, i) || get(here.slope, i) !== 0) store<i32>(free + (freeCount++ << 2), i);
    set(direction, i, -get(here.slope, i));
  }
  const count = min(recorded, capacity);
  let scale: f64 = 0;
  for (let age = 0; age < count; age++) {
    const pair = correctionAt(age);
    const curvature = freeCount === length ? pair.product : dotOverFree(pair.step, pair.change);
    pair.curvature = curvature > LEAST_COSINE * pair.sizes ? curvature : 0;
    if (pair.curvature === 0) continue;
    if (scale === 0) scale = curvature / dotOverFree(pair.change, pair.change);
    pair.share = dotOverFree(pair.step, direction) / curvature;
    combine(direction, direction, -pair.share, pair.change);
  }
  if (scale === 0) scale = 1 / norm(here.slope);
  for (let i = 0; i < length; i++) set(direction, i, get(direction, i) * scale);
  for (let age = count - 1; age >= 0; age--) {
    const pair = correctionAt(age);
    if (pair.curvature === 0) continue;
    combine(
      direction,
      direction,
      pair.share - dotOverFree(pair.change, direction) / pair.curvature,
      pair.step,
    );
  }
  // A coordinate leaves zero only downhill.
  for (let i = 0; i < length; i++) {
    if (isAtKink(here, i) && get(direction, i) * get(here.slope, i) >= 0) set(direction, i, 0);
  }
}
