import { allocate, get, length, newVector, set } from './vectors';

/** The host's part of the objective. It writes the gradient, and returns the value. */
declare function smooth(point: usize, gradient: usize): f64;

/** Each coordinate's L1 strength, and the sign that it must keep, or 0. */
export let l1: usize = 0;
export let signs: usize = 0;

export function beginLimits(): void {
  l1 = newVector();
  signs = newVector();
}

/** Whether a step must stop where this coordinate reaches zero. */
// @inline
export function hasKink(i: i32): bool {
  return get(l1, i) > 0 || get(signs, i) !== 0;
}

@unmanaged
export class Position {
  value: f64;
  point: usize;
  gradient: usize;
  /** The whole objective's steepest slope: 0 for a coordinate that the L1 penalty or its sign holds at zero. */
  slope: usize;
}

export function newPosition(): Position {
  const position = changetype<Position>(allocate(offsetof<Position>()));
  position.point = newVector();
  position.gradient = newVector();
  position.slope = newVector();
  return position;
}

/** Fills in all that follows from the position's point. */
export function evaluate(position: Position): void {
  let value = smooth(position.point, position.gradient);
  for (let i = 0; i < length; i++) {
    const coordinate = get(position.point, i);
    const gradient = get(position.gradient, i);
    const strength = get(l1, i);
    value += strength * abs(coordinate);
    let slope: f64 = 0;
    if (coordinate !== 0) slope = gradient + copysign(strength, coordinate);
    else if (abs(gradient) > strength && gradient * get(signs, i) <= 0)
      slope = gradient - copysign(strength, gradient);
    set(position.slope, i, slope);
  }
  position.value = value;
}
