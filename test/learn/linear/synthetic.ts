// Synthetic problems, and naive dense twins of the linear learners' arithmetic.
import { expect } from 'vitest';
import { predictor } from '../../../src/learn/predict.js';
import { streamKey, uniform } from '../../../src/support/random.js';

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const dot = (a, b) => sum(a.map((value, i) => value * b[i]));
export const numeric = (values) => ({ kind: 'numeric' as const, values: Float64Array.from(values) });

export function contextOf(seed = 1) {
  const warnings = [];
  return { seed, threads: () => 1, warn: (code) => warnings.push(code), warnings };
}

export const fit = (learner, train, params = {}, context = contextOf()) =>
  learner.fit(train, learner.params.parse(params), context);

/** About `entries` values a row, with the low columns the commonest and the last one empty. */
export function sparseOf(rows, width, entries, seed = 1) {
  const key = streamKey(seed, `sparse${width}`);
  const [starts, columns] = [[0], []];
  for (let row = 0; row < rows; row++) {
    const drawn = Array.from({ length: row % 5 ? entries : 0 }, (_, i) => uniform(key, row * entries + i));
    columns.push(...new Set(Int32Array.from(drawn, (u) => u * u * (width - 1)).sort()));
    starts.push(columns.length);
  }
  const values = Float64Array.from(columns, (_, at) => uniform(key + 1, at));
  return {
    kind: 'sparse' as const,
    width,
    starts: Int32Array.from(starts),
    columns: Int32Array.from(columns),
    values,
  };
}

/** Three numbers (single precision; correlated and far from 0; with gaps), then sparse features, then the categories. */
export function problem({ rows = 301, classes = 0, levels = [3, 4], widths = [], seed = 1 } = {}) {
  const draws = (name) => Array.from({ length: rows }, (_, row) => uniform(streamKey(seed, name), row));
  const [a, b, c, noise] = ['a', 'b', 'c', 'noise'].map(draws);
  const codes = levels.map((count, i) => Int16Array.from(draws(`level${i}`), (u) => u * u * count));
  const signal = a.map((_, row) => 3 * a[row] - 2 * b[row] + ((codes[0]?.[row] ?? 0) % 3) + 4 * noise[row]);
  return {
    rows,
    classes,
    target: Float64Array.from(signal, (value) =>
      classes ? Math.floor(((value + 2) / 11) * classes) : value,
    ),
    features: [
      { kind: 'numeric' as const, values: Float32Array.from(a) },
      numeric(b.map((value, row) => 50 + 10 * value + 5 * a[row])),
      numeric(c.map((value, row) => (row % 7 === 0 ? Number.NaN : value / 10))),
      ...widths.map((width) => sparseOf(rows, width, 3, seed)),
      ...codes.map((column, i) => ({ kind: 'categorical' as const, codes: column, levels: levels[i] })),
    ],
  };
}

/** One-hot and imputed, column by column. */
export function denseColumns({ features }) {
  return features.flatMap((feature) => {
    if (feature.kind === 'categorical') {
      return Array.from({ length: feature.levels }, (_, level) =>
        Array.from(feature.codes, (code) => +(code === level)),
      );
    }
    if (feature.kind === 'sparse') {
      const { width, starts, columns, values } = feature;
      const dense = Array.from({ length: width }, () => Array(starts.length - 1).fill(0));
      for (let row = 0; row < starts.length - 1; row++)
        for (let at = starts[row]; at < starts[row + 1]; at++) dense[columns[at]][row] = values[at];
      return dense;
    }
    const present = [...feature.values].filter((value) => !Number.isNaN(value));
    const mean = sum(present) / present.length;
    return [[...feature.values].map((value) => (Number.isNaN(value) ? mean : value))];
  });
}

export function deviation(values, lostDegrees) {
  const mean = sum(values) / values.length;
  return Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / (values.length - lostDegrees));
}

export const weightsOf = (model, output = 0) =>
  model.terms.flatMap((term) =>
    term.kind === 'categorical' ? term.weights.map((level) => level[output]) : term.weights[output],
  );

export function expectClose(actual, expected, tolerance) {
  expect(actual.length).toBe(expected.length);
  const gaps = Array.from(actual, (value: number, i) => Math.abs(value - expected[i]));
  expect(gaps.reduce((worst, gap) => Math.max(worst, gap), 0)).toBeLessThan(tolerance);
}

/** The optimality conditions of mean loss + l1 |b| + l2 b² / 2, from the model's own predictions. */
export function expectOptimal(model, train, { l1, l2, lostDegrees, ...params }) {
  const outputs = model.intercepts.length;
  const predictions = predictor(model)(train);
  const columns = denseColumns(train);
  const owners = train.features.flatMap((feature) =>
    Array(feature.levels ?? feature.width ?? 1).fill(feature),
  );
  let end = 0;
  const dropped = train.features.flatMap((feature) => {
    end += feature.levels ?? feature.width ?? 1;
    return params.dropLast && feature.levels ? [end - 1] : [];
  });
  for (let output = 0; output < outputs; output++) {
    const errors = Array.from(
      train.target,
      (y: number, row) => predictions[row * outputs + output] - (outputs > 1 ? +(y === output) : y),
    );
    if (params.fitIntercept) expect(Math.abs(sum(errors) / train.rows)).toBeLessThan(1e-6);
    else expect(model.intercepts[output]).toBe(0);
    for (const [column, weight] of weightsOf(model, output).entries()) {
      const spread = deviation(columns[column], lostDegrees);
      if (spread === 0 || dropped.includes(column)) {
        expect(weight).toBe(0);
        continue;
      }
      const { kind, monotone = 0 } = owners[column];
      const raw = kind === 'sparse' || (kind === 'categorical' && params.standardizeCategories === false);
      const unit = params.standardization && !raw ? spread : 1;
      expect(weight * monotone).not.toBeLessThan(0);
      const slope = dot(errors, columns[column]) / train.rows + l2 * unit * unit * weight;
      const pull = monotone ? -monotone * slope : Math.abs(slope);
      const excess = weight === 0 ? pull - l1 * unit : Math.abs(slope + l1 * unit * Math.sign(weight));
      expect(excess / spread).toBeLessThan(2e-5);
    }
  }
}

/** Every member, scored through its family, must equal the same member trained alone, to the last bit. */
export function expectFamilyEqualsAlone(learner, train, validation, grid) {
  const members = grid.map((params) => learner.params.parse(params));
  expect(new Set(members.map(learner.familyKey)).size).toBe(1);
  const seen = [];
  for (const { member, predictions } of learner.fitFamily(train, validation, members, contextOf())) {
    // Fitting in mid-family also shows that two fits can take turns with the kernel.
    expect(predictions).toEqual(predictor(fit(learner, train, grid[member]))(validation));
    seen.push(member);
  }
  expect(seen.sort((a, b) => a - b)).toEqual([...grid.keys()]);
}

export const gridOf = (axes) =>
  Object.entries(axes).reduce(
    (sets, [name, values]: [string, unknown[]]) =>
      sets.flatMap((set) => values.map((value) => ({ ...set, [name]: value }))),
    [{}],
  );
