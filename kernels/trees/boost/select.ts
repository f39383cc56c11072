// Quantiles of pairs of a value and its weight, by quickselect.
import { drawBelow } from '../base/random';
import { PAIR_BYTES } from './leaves';

/** Moves the pairs below `limit`, or up to it, to the front of a range. Returns where they end. */
// @inline
function bringForward(from: usize, to: usize, limit: f64, orEqual: bool): usize {
  let end = from;
  for (let at = from; at < to; at += PAIR_BYTES) {
    const pair = v128.load(at);
    const value = load<f64>(at);
    v128.store(at, v128.load(end));
    v128.store(end, pair);
    end += usize(orEqual ? value <= limit : value < limit) * PAIR_BYTES;
  }
  return end;
}

function weightOfPairs(from: usize, to: usize): f64 {
  let weight: f64 = 0;
  for (; from < to; from += PAIR_BYTES) weight += load<f64>(from, 8);
  return weight;
}

/** The least value that has `level` of the weight at or below it; or halfway to the next, when it has just that. */
export function weightedQuantile(pairs: usize, count: i32, level: f64): f64 {
  const last = pairs + usize(count) * PAIR_BYTES;
  let wanted = level * weightOfPairs(pairs, last);
  let from = pairs;
  let to = last;
  for (let round = 0; ; round++) {
    const pivot = load<f64>(
      from + usize(drawBelow(i32((to - from) / PAIR_BYTES), count, round)) * PAIR_BYTES,
    );
    const equal = bringForward(from, to, pivot, false);
    const below = weightOfPairs(from, equal);
    if (equal > from && wanted <= below) {
      to = equal;
      continue;
    }
    from = bringForward(equal, to, pivot, true);
    wanted -= below + weightOfPairs(equal, from);
    if (wanted > 0 && from < to) continue;
    if (wanted < 0 || from === last) return pivot;
    let next = load<f64>(from);
    for (; from < last; from += PAIR_BYTES) next = min(next, load<f64>(from));
    return pivot / 2 + next / 2;
  }
}
