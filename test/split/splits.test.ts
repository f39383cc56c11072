import fc from 'fast-check';
import { expect, test } from 'vitest';
import { selectRows } from '../../src/columns/selection.js';
import { assignFolds, foldRows } from '../../src/split/folds.js';
import { GAP, HOLDOUT, splitHoldout, TRAIN } from '../../src/split/holdout.js';
import { distinctUnits, frameOf } from '../support/frames.js';

const settings = { seed: 1, numRuns: 60 };
const spread = (counts) => Math.max(...counts) - Math.min(...counts);
const labels = (most) => fc.array(fc.nat(most), { minLength: 40, maxLength: 200 });

test('folds are equal in size, and in every class, to within a row', () => {
  const property = fc.property(
    labels(4),
    fc.integer({ min: 2, max: 6 }),
    fc.nat(),
    (classes, count, seed) => {
      const rows = selectRows(0, classes.length);
      const input = {
        frame: frameOf({ classes }),
        units: distinctUnits(rows.length, seed),
        rows,
        strata: Float32Array.from(classes),
        seed,
      };
      const folds = assignFolds({ count, gap: 0 }, input);
      const parts = Array.from({ length: count }, (_, fold) => foldRows(folds, rows, fold));
      expect(parts.flatMap(({ validation }) => [...validation]).sort((a, b) => a - b)).toEqual([...rows]);
      for (const { train, validation } of parts)
        expect([...train]).toEqual([...rows].filter((row) => !validation.includes(row)));
      expect(spread(parts.map(({ validation }) => validation.length))).toBeLessThanOrEqual(1);
      for (const label of new Set(classes)) {
        expect(
          spread(parts.map(({ validation }) => validation.filter((row) => classes[row] === label).length)),
        ).toBeLessThanOrEqual(1);
      }
    },
  );
  fc.assert(property, settings);
});

test('copies of a row, and members of a group, stay on one side of every split', () => {
  const property = fc.property(labels(30), fc.boolean(), fc.nat(), (ids, isGrouped, seed) => {
    fc.pre(new Set(ids).size > 3);
    const frame = frameOf({ g: ids.map(String) });
    const keys = distinctUnits(ids.length, seed);
    const units = isGrouped ? keys : Uint32Array.from(ids, (id) => keys[id]);
    const group = isGrouped ? 'g' : undefined;
    const sides = splitHoldout(frame, units, { fraction: 0.3, gap: 0, group }, seed);
    const { scoredIn } = assignFolds(
      { count: 3, gap: 0, group },
      { frame, units, rows: selectRows(0, ids.length), seed },
    );
    expect(new Set(ids.map((id, row) => `${id} ${sides[row]} ${scoredIn[row]}`)).size).toBe(
      new Set(ids).size,
    );
    expect([new Set(sides).size, new Set(scoredIn).size]).toEqual([2, 3]);
  });
  fc.assert(property, settings);
});

test('a holdout has just the share asked for, and moves with the seed', () => {
  const split = (seed) =>
    splitHoldout(
      frameOf({ x: new Array(1000).fill(0) }),
      distinctUnits(1000),
      { fraction: 0.25, gap: 0 },
      seed,
    );
  expect(split(1).filter((side) => side === HOLDOUT)).toHaveLength(250);
  expect(split(1).filter((side, row) => side === HOLDOUT && split(2)[row] === HOLDOUT).length).toBeLessThan(
    100,
  );
});

test('time-ordered splits train only on rows from before the gap', () => {
  const t = Array.from({ length: 100 }, (_, row) => (row * 37) % 100);
  const [frame, units, rows] = [frameOf({ t }), distinctUnits(100), selectRows(0, 100)];
  const sides = splitHoldout(frame, units, { fraction: 0.2, time: 't', gap: 5 }, 1);
  expect([...sides]).toEqual(t.map((time) => (time >= 80 ? HOLDOUT : time >= 75 ? GAP : TRAIN)));

  const folds = assignFolds({ count: 3, time: 't', gap: 5 }, { frame, units, rows, seed: 1 });
  const span = (part) => [
    Math.min(...part.map((row) => t[row])),
    Math.max(...part.map((row) => t[row])),
    part.length,
  ];
  const spans = [0, 1, 2].map((fold) => Object.values(foldRows(folds, rows, fold)).map(span));
  expect(spans).toEqual([
    [
      [0, 19, 20],
      [25, 49, 25],
    ],
    [
      [0, 44, 45],
      [50, 74, 25],
    ],
    [
      [0, 69, 70],
      [75, 99, 25],
    ],
  ]);
});

test("a column's folds are in numeric order, and a row with none is never scored", () => {
  const frame = frameOf({ f: ['10', '2', null, '2'] });
  const { scoredIn } = assignFolds(
    { column: 'f' },
    { frame, units: distinctUnits(4), rows: selectRows(0, 4), seed: 1 },
  );
  expect([...scoredIn]).toEqual([1, 0, -1, 0]);
});

test('one huge group, or a long run of one time, does not swallow the training rows', () => {
  const frame = frameOf({
    g: Array.from({ length: 100 }, (_, row) => (row < 10 ? `small ${row}` : 'huge')),
    t: Array.from({ length: 100 }, (_, row) => (row < 10 ? 1 : row < 90 ? 2 : 3)),
  });
  const held = (split, seed) =>
    splitHoldout(frame, distinctUnits(100), { fraction: 0.25, gap: 0, ...split }, seed).filter(
      (side) => side === HOLDOUT,
    ).length;
  for (let seed = 0; seed < 30; seed++) expect(held({ group: 'g' }, seed)).toBe(10);
  expect(held({ time: 't' }, 1)).toBe(10);
});
