// What a pass learns of a linear model's columns from some of the rows, as sums that add up across all of them.
import type { LinearModel } from '../../model/fitted.js';
import { type Feature, type TrainingSet, UNSEEN } from '../../model/matrix.js';
import { type Design, designOf } from './design.js';
import { moments, ROUNDING } from './moments.js';

/** A column's sums: the weight of the rows that have it, and their distances from its centre, plain and squared. */
const SUMS = 3;

/** Numbers are summed as distances from the model's fills, so that far-off ones stay accurate. */
export function centresOf({ terms }: LinearModel): Float64Array {
  return Float64Array.from(
    terms.flatMap((term) => {
      if (term.kind === 'numeric') return term.fill;
      return (term.kind === 'sparse' ? term.weights[0] : term.weights).map(() => 0);
    }),
  );
}

/** A model as a loss takes it: for each output, the columns' weights and then the margin at `centres`. */
export function weightsAbout({ terms, intercepts }: LinearModel, centres: Float64Array): Float64Array {
  const ofOutput = (intercept: number, output: number): number[] => {
    const weights = terms.flatMap((term) =>
      term.kind === 'categorical' ? term.weights.map((level) => level[output]) : term.weights[output],
    );
    return [...weights, weights.reduce((sum, weight, column) => sum + weight * centres[column], intercept)];
  };
  return Float64Array.from(intercepts.flatMap(ofOutput));
}

/** The encoders saw a sample, so these rows may have other levels. Such a row is 0 in each of the feature's columns. */
function allowingUnseen(feature: Feature): Feature {
  if (feature.kind !== 'categorical' || !feature.codes.includes(UNSEEN)) return feature;
  const starts = new Int32Array(feature.codes.length + 1);
  for (const [row, code] of feature.codes.entries()) starts[row + 1] = starts[row] + Number(code !== UNSEEN);
  const columns = new Int32Array(feature.codes.filter((code) => code !== UNSEEN));
  return {
    kind: 'sparse',
    width: feature.levels,
    starts,
    columns,
    values: new Float64Array(columns.length).fill(1),
  };
}

/**
 * `sums` has the number of rows, and the sums of each column and then the target, whose centre is the model's first
 * margin. A loss or a Gram matrix of `design` is a sum about the centres, and not a mean.
 */
export function sumColumns(rows: TrainingSet, model: LinearModel): { design: Design; sums: number[] } {
  const own = designOf({ ...rows, features: rows.features.map(allowingUnseen) });
  const centres = centresOf(model);
  const columns = Array.from(own.means, (mean, column) => ({
    mean,
    squares: own.squares[column],
    present: own.total,
  }));
  for (const { column, values } of own.numeric) columns[column] = moments(values, rows, 'A numeric feature');
  columns.push(moments(rows.target, rows, 'The target'));
  const origins = [...centres, weightsAbout(model, centres)[own.width]];
  const sums = columns.flatMap(({ mean, squares, present }, column) => {
    const distance = mean - origins[column];
    return [present, present * distance, squares + present * distance * distance];
  });
  return { design: { ...own, means: centres, total: 1 }, sums: [rows.rows, ...sums] };
}

export interface Totals {
  /** The sample's features, with the means and spreads of all the rows. */
  design: Design;
  target: { mean: number; squares: number };
  /** Each column's mean distance from its centre, and then the target's. A missing number is at its centre. */
  shifts: number[];
  /** False when the pass filled in missing numbers with other means than those of all the rows. */
  isFilledRightly: boolean;
  /** What the learner summed besides. */
  rest: Float64Array;
}

export function readTotals(sample: Design, model: LinearModel, totals: Float64Array): Totals {
  const { width } = sample;
  const centres = centresOf(model);
  const total = totals[1 + SUMS * width];
  const columns = [...centres, weightsAbout(model, centres)[width]].map((centre, column) => {
    const [present, sum, raw] = totals.subarray(1 + SUMS * column);
    const offset = sum / (present || 1);
    const squares = raw - sum * offset;
    return {
      mean: centre + offset,
      squares: squares > raw * ROUNDING ? squares : 0,
      shift: sum / total,
      isRight:
        (1 - present / total) * offset * offset <= (ROUNDING * ROUNDING * raw) / total ||
        present > total * (1 - ROUNDING),
    };
  });
  const features = columns.slice(0, width);
  return {
    design: {
      ...sample,
      total,
      observation: Math.min(1, total / totals[0]),
      means: Float64Array.from(features, ({ mean }) => mean),
      squares: Float64Array.from(features, ({ squares }) => squares),
    },
    target: columns[width],
    shifts: columns.map(({ shift }) => shift),
    isFilledRightly: columns.every(({ isRight }) => isRight),
    rest: totals.subarray(1 + SUMS * (width + 1)),
  };
}
