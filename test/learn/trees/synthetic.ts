// Synthetic rows for the tree learners' tests, and short ways to train on them.
import { expect } from 'vitest';
import { treePredictor } from '../../../src/learn/trees/predict.js';
import { applyLink } from '../../../src/model/link.js';
import { mix, uniform } from '../../../src/support/random.js';

export const SEED = 7;

export const numbers = (values) => ({ kind: 'numeric', values: Float64Array.from(values) });
export const levels = (codes, count) => ({
  kind: 'categorical',
  codes: Int16Array.from(codes),
  levels: count,
});
export const valuesOf = (feature) => feature.values ?? feature.codes;

export function table(features, target = [], classes = 0) {
  return { rows: valuesOf(features[0]).length, features, target: Float64Array.from(target), classes };
}

/** Every feature bears on the target, and so does whether a value is missing. */
export function syntheticRows({
  rows = 600,
  numeric = 4,
  levelCounts = [],
  classes = 0,
  missing = 0,
  key = 1,
} = {}) {
  const column = (stream, map) =>
    Array.from({ length: rows }, (_, row) => map(uniform(mix(key, stream), row), row));
  const features = [
    ...Array.from({ length: numeric }, (_, j) =>
      numbers(
        column(j, (draw, row) => (uniform(mix(key, 500 + j), row) < missing ? Number.NaN : 4 * draw - 2)),
      ),
    ),
    ...levelCounts.map((count, j) =>
      levels(
        column(1000 + j, (draw) => Math.floor(draw * count)),
        count,
      ),
    ),
  ];
  const effect = (feature, j, row) => {
    const value = valuesOf(feature)[row];
    if (feature.kind === 'categorical') return 2 * uniform(j, value) - 1;
    return Number.isNaN(value) ? (-1) ** j : Math.sin(value * (1 + (j % 3)));
  };
  const signal = column(2000, (noise, row) =>
    features.reduce((sum, f, j) => sum + effect(f, j, row), noise - 0.5),
  );
  const classOf = (value) => Math.min(classes - 1, Math.floor(classes / (1 + Math.exp(-value))));
  return table(features, classes ? signal.map(classOf) : signal, classes);
}

export function labelsOf({ features }) {
  return features.map((feature, j) => ({
    name: `x${j}`,
    ...(feature.levels && { levels: Array.from({ length: feature.levels }, (_, level) => `l${level}`) }),
  }));
}

export const contextOf = (overrides = {}) => ({ seed: SEED, threads: () => 1, warn() {}, ...overrides });

export const fit = (learner, train, params, context = {}) =>
  learner.fit(train, learner.params.parse(params), contextOf(context));

export const predict = (model, matrix) =>
  applyLink(model.link, treePredictor(model)(matrix), model.base.length);

export function expectClose(actual, expected, tolerance = 1e-9) {
  expect(actual.length).toBe(expected.length);
  let worst = 0;
  for (let i = 0; i < actual.length; i++) worst = Math.max(worst, Math.abs(actual[i] - expected[i]));
  expect(worst).toBeLessThanOrEqual(tolerance);
}

/** Each member's predictions through its family must be those of the member trained alone, to the last bit. */
export function expectFamilyEqualsAlone(learner, train, validation, sets) {
  const members = sets.map((set) => learner.params.parse(set));
  expect(new Set(members.map(learner.familyKey)).size).toBe(1);
  const seen = [];
  const undisturbed = Array.from(
    learner.fitFamily(train, validation, members, contextOf()),
    ({ predictions }) => predictions.slice(),
  );
  for (const { member, predictions } of learner.fitFamily(train, validation, members, contextOf())) {
    expect(predictions).toEqual(undisturbed[seen.length]);
    expect(predictions).toEqual(predict(fit(learner, train, sets[member]), validation));
    seen.push(member);
  }
  expect(seen.sort()).toEqual([...sets.keys()]);
}

export function sparseOf(columns) {
  const feature = { kind: 'sparse', width: columns.length, starts: [0], columns: [], values: [] };
  for (const row of columns[0].keys()) {
    for (const [index, column] of columns.entries()) {
      if (column[row] !== 0) feature.columns[feature.values.push(column[row]) - 1] = index;
    }
    feature.starts.push(feature.values.length);
  }
  const { starts, columns: places, values } = feature;
  return {
    ...feature,
    starts: Int32Array.from(starts),
    columns: Int32Array.from(places),
    values: Float64Array.from(values),
  };
}

/** Columns like a text's words, from common to absent. Every fourth counts, and a few bear on the target. */
export function wordColumns({ rows, target }, width = 70) {
  return Array.from({ length: width }, (_, word) =>
    Array.from({ length: rows }, (_, row) => {
      const chance = (word % 5 === 1 && target[row] > 0 ? 1.4 : 0.7) / (1 + word) - 0.01;
      if (uniform(mix(77, word), row) >= chance) return 0;
      return word % 4 ? 1 : [-2, 1, 2, 3][mix(word, row) % 4];
    }),
  );
}

export const withWords = (train) => ({
  ...train,
  features: [...train.features, sparseOf(wordColumns(train))],
});
