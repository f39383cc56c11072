// Deals units of rows out to folds, so that each fold gets its share of every pile.

/**
 * The fold of each place that `starts` divides into units. Pile by pile, each unit goes to the fold that has the
 * least of that pile so far; among equals, to the one with the fewest rows, and then to the first.
 */
export function dealToFolds(piles: Int32Array[], starts: Int32Array, count: number): Int8Array {
  const foldOf = new Int8Array(starts[starts.length - 1]);
  const totals = new Array<number>(count).fill(0);
  for (const pile of piles) {
    const queue = Int32Array.from(totals.keys()).sort((a, b) => totals[a] - totals[b] || a - b);
    const loads = new Float64Array(count);
    for (const [rank, fold] of queue.entries()) loads[fold] = rank;
    dealPile(pile, starts, queue, loads, foldOf);
    for (const [fold, load] of loads.entries()) totals[fold] += Math.floor(load / count);
  }
  return foldOf;
}

/**
 * A load is a fold's rows of this pile times the number of folds, plus its rank among equals. The queue is a ring
 * in order of load, and a fold that takes a single row nearly always belongs at its back.
 */
function dealPile(
  pile: Int32Array,
  starts: Int32Array,
  queue: Int32Array,
  loads: Float64Array,
  foldOf: Int8Array,
): void {
  const count = queue.length;
  for (let at = 0, front = 0; at < pile.length; at++) {
    const fold = queue[front];
    const start = starts[pile[at]];
    const end = starts[pile[at] + 1];
    for (let place = start; place < end; place++) foldOf[place] = fold;
    const load = loads[fold] + (end - start) * count;
    loads[fold] = load;
    let slot = front;
    front = front + 1 === count ? 0 : front + 1;
    while (slot !== front) {
      const ahead = (slot === 0 ? count : slot) - 1;
      if (loads[queue[ahead]] < load) break;
      queue[slot] = queue[ahead];
      slot = ahead;
    }
    queue[slot] = fold;
  }
}
