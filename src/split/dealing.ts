// Deals units of rows out to folds, so that each fold gets its share of every pile.

/**
 * Replaces each place's pile with its fold. `starts` divides the places into units, and a unit belongs to the pile of
 * its first place. Pile by pile, each unit goes to the fold that has the least of that pile so far; among equals, to
 * the one with the fewest rows, and then to the first.
 */
export function dealToFolds(starts: Int32Array, places: Int16Array, piles: number, count: number): void {
  const rowsOfSeat = dealToSeats(starts, places, piles, count);
  const foldOfSeat = new Int16Array(rowsOfSeat.length);
  const totals = new Array<number>(count).fill(0);
  for (let first = 0; first < rowsOfSeat.length; first += count) {
    const folds = [...totals.keys()].sort((a, b) => totals[a] - totals[b] || a - b);
    foldOfSeat.set(folds, first);
    for (const [rank, fold] of folds.entries()) totals[fold] += rowsOfSeat[first + rank];
  }
  for (let place = 0; place < places.length; place++) places[place] = foldOfSeat[places[place]];
}

/**
 * Deals all piles in one pass, each to a ring of seats whose folds are not yet known. A seat that takes several rows
 * at once sits out as many turns.
 */
function dealToSeats(starts: Int32Array, places: Int16Array, piles: number, count: number): Int32Array {
  const rows = new Int32Array(piles * count);
  const ahead = new Int32Array(rows.length);
  const after = rows.map((_, seat) => seat - (seat % count) + ((seat + 1) % count));
  const turns = Int32Array.from({ length: piles }, (_, pile) => pile * count);
  for (let unit = 1, at = 0; unit < starts.length; unit++) {
    const end = starts[unit];
    const pile = places[at];
    let seat = turns[pile];
    for (; ahead[seat] > 0; seat = after[seat]) ahead[seat]--;
    turns[pile] = after[seat];
    rows[seat] += end - at;
    for (places[at++] = seat; at < end; ahead[seat]++) places[at++] = seat;
  }
  return rows;
}
