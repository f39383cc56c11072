import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planRounds } from '../../../src/judge/sweep/halving.js';

test('by default rows grow fourfold, and one candidate in eight goes on', () => {
  expect(planRounds({ method: 'halving' }, 108, 50_000)).toEqual([
    { fraction: 1 / 16, candidates: 108 },
    { fraction: 1 / 4, candidates: 14 },
    { fraction: 1, candidates: 2 },
  ]);
});

test('every round has fewer candidates, and the last has every row and a choice to make', () => {
  const factor = fc.option(fc.double({ min: 2, max: 10, noNaN: true }), { nil: undefined });
  fc.assert(
    fc.property(factor, fc.integer({ min: 2, max: 1000 }), fc.nat(1e7), (factor, candidates, rows) => {
      const rounds = planRounds({ method: 'halving', factor }, candidates, rows);
      const counts = rounds.map((round) => round.candidates);
      expect(counts[0]).toBe(candidates);
      expect(counts).toEqual([...new Set(counts)].sort((a, b) => b - a));
      expect(counts.at(-1)).toBeGreaterThanOrEqual(2);
      expect(rounds.at(-1).fraction).toBe(1);
      if (rounds.length > 1) expect(rounds[0].fraction * rows).toBeGreaterThan(999.9);
    }),
    { seed: 1 },
  );
});
