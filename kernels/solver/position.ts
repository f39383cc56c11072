import { allocate, get, length, newVector, set } from './vectors';

/** The host's part of the objective. It writes the gradient, and returns the value. */
declare function smooth(point: usize, gradient: usize): f64;

@unmanaged
export class Position {
  value: f64;
  point: usize;
  gradient: usize;
  /** The whole objective's steepest slope: 0 for a coordinate that the L1 penalty holds at zero. */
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
export function evaluate(position: Position, l1: usize): void {
  let value = smooth(position.point, position.gradient);
  for (let i = 0; i < length; i++) {
    const coordinate = get(position.point, i);
    const gradient = get(position.gradient, i);
    const strength = get(l1, i);
    value += strength * abs(coordinate);
    let slope: f64 = 0;
    if (coordinate !== 0) slope = gradient + copysign(strength, coordinate);
    else if (abs(gradient) > strength) slope = gradient - copysign(strength, gradient);
    set(position.slope, i, slope);
  }
  position.value = value;
}
