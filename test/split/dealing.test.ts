import fc from 'fast-check';
import { expect, it } from 'vitest';
import { dealToFolds } from '../../src/split/dealing.js';

/** Looks at every fold for every unit. */
function naiveDeal(units, pileCount, count) {
  const totals = new Array(count).fill(0);
  const folds = [];
  for (let pile = 0; pile < pileCount; pile++) {
    const ofPile = new Array(count).fill(0);
    units.forEach(({ size, pile: own }, unit) => {
      if (own !== pile) return;
      const [fold] = [...totals.keys()].sort(
        (a, b) => ofPile[a] - ofPile[b] || totals[a] - totals[b] || a - b,
      );
      ofPile[fold] += size;
      totals[fold] += size;
      folds[unit] = new Array(size).fill(fold);
    });
  }
  return folds.flat();
}

it('gives each unit to the fold that has the least of its pile', () => {
  const unit = fc.record({ size: fc.constantFrom(1, 1, 1, 2, 3, 17), pile: fc.nat(3) });
  fc.assert(
    fc.property(
      fc.array(unit, { maxLength: 150, size: 'max' }),
      fc.integer({ min: 2, max: 9 }),
      (units, count) => {
        const starts = [0];
        for (const { size } of units) starts.push(starts.at(-1) + size);
        // Only a unit's first place has its pile.
        const places = new Int16Array(starts.at(-1)).fill(3);
        for (const [at, { pile }] of units.entries()) places[starts[at]] = pile;
        dealToFolds(Int32Array.from(starts), places, 4, count);
        expect([...places]).toEqual(naiveDeal(units, 4, count));
      },
    ),
    { seed: 1 },
  );
});
