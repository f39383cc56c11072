// The columns that scored rows gain.

import { fieldError } from '../support/errors.js';
import type { Encode } from './encoders/kind.js';
import { type ExplainRows, prepareExplainer } from './explain/index.js';
import type { Frame, Selection } from './frame.js';
import { type BoundRows, prepareIntervals } from './intervals.js';
import { predictedClass } from './link.js';
import type { Feature, Predictions } from './matrix.js';
import type { Classes, ModelFile } from './model.js';
import { type Accelerator, PLAIN, preparePredictor } from './predict.js';
import type { ClassLabel, PredictOptions } from './rows/public-types.js';
import { nameKey, uniqueNames } from './values/names.js';

export interface OutputColumn {
  name: string;
  /** With classes, each computed value is an index into them, and into their `labels`. */
  classes?: ClassLabel[];
  labels?: string[];
  /** The type that the labels spell. */
  type?: Classes['kind'] | 'integer';
}

export interface Outputs {
  columns: OutputColumn[];
  /** An array for each column. The same on any number of threads. */
  compute(frame: Frame, threads?: number): Float64Array[];
}

/** The columns that rows bring, and which of them each column that an encoder reads was made from. */
export interface Origins {
  inputs: string[];
  of(column: string): string[];
}

interface Part {
  columns: OutputColumn[];
  compute(predictions: Predictions, frame: Frame, rows: Selection): Float64Array[];
}

const named = (names: string[]): OutputColumn[] => names.map((name) => ({ name }));

export function classesOf({ labels, kind }: Classes): ClassLabel[] {
  return labels.map((label) => {
    if (kind === 'boolean') return label === 'true' || label === '1';
    // An integer that a double would round stays text.
    return kind === 'number' && String(Number(label)) === label ? Number(label) : label;
  });
}

/** The columns that follow from the predictions alone. */
export function predictionPart(
  classes: Classes | undefined,
  threshold: number | undefined,
): Pick<Part, 'columns'> & { compute(predictions: Predictions, size: { rows: number }): Float64Array[] } {
  if (!classes) return { columns: named(['prediction']), compute: (predictions) => [predictions] };
  const { labels, kind } = classes;
  const count = labels.length;
  const isWhole = kind === 'number' && labels.every((label) => /^-?\d{1,18}$/.test(label));
  // Labels may differ only in case, and column names may not.
  const perClass = count > 2 ? uniqueNames(labels.map((label) => `probability_${label}`)) : [];
  return {
    columns: [
      { name: 'prediction', classes: classesOf(classes), labels, type: isWhole ? 'integer' : kind },
      ...named(['probability', ...perClass]),
    ],
    compute(predictions, { rows }) {
      const column = (valueAt: (row: number) => number): Float64Array => {
        const values = new Float64Array(rows);
        for (let row = 0; row < rows; row++) values[row] = valueAt(row);
        return values;
      };
      const predicted = column((row) => predictedClass(predictions, row, count, threshold));
      if (count === 2) return [predicted, predictions];
      return [
        predicted,
        column((row) => predictions[row * count + predicted[row]]),
        ...labels.map((_, index) => column((row) => predictions[row * count + index])),
      ];
    },
  };
}

function intervalPart(bound: BoundRows, level: number): Part {
  return {
    columns: named(['prediction_low', 'prediction_high']),
    compute(predictions, frame, rows) {
      const { low, high } = bound(frame, rows, predictions, level);
      return [low, high];
    },
  };
}

/** A derived column's share goes evenly to the inputs that it reads, and to the base if it reads none. */
function reasonPart(explain: ExplainRows, { inputs, of }: Origins): Part {
  const positions = new Map(inputs.map((name, at) => [nameKey(name), at + 1]));
  return {
    columns: named(uniqueNames(['base', ...inputs].map((name) => `contribution_${name}`))),
    compute(_, frame, rows) {
      const { base, byColumn } = explain(frame, rows);
      const sums = [base, ...inputs.map(() => new Float64Array(rows.length))];
      for (const [column, values] of byColumn) {
        const takers = of(column).map((name) => sums[positions.get(nameKey(name)) ?? 0]);
        const count = takers.length || takers.push(base);
        for (const sum of takers) for (let row = 0; row < sum.length; row++) sum[row] += values[row] / count;
      }
      return sums;
    },
  };
}

function checkOptions({ classes }: ModelFile, options: PredictOptions): void {
  const refuse = (field: string, message: string): never => {
    throw fieldError('bad-usage', field, message);
  };
  // A list's `map` passes each item's index, which is no mistake of the caller's.
  if (typeof options !== 'object' && !Number.isInteger(options))
    refuse('options', 'must be an object, such as { threshold: 0.3 }.');
  const { threshold, interval, explain, ...others } = options;
  for (const name of Object.keys(others))
    refuse(name, 'is not an option. Choose from threshold, interval and explain.');
  if (threshold !== undefined && !(typeof threshold === 'number' && threshold >= 0 && threshold <= 1))
    refuse('threshold', 'must be a probability from 0 to 1, such as 0.3.');
  if (threshold !== undefined && classes?.labels.length !== 2) {
    const predicts = classes ? `one of ${classes.labels.length} classes` : 'an amount';
    refuse('threshold', `is for a model of two classes, and this one predicts ${predicts}. Leave it out.`);
  }
  if (interval !== undefined && !(typeof interval === 'number' && interval > 0 && interval < 1))
    refuse('interval', 'must be a share between 0 and 1, such as 0.9.');
  if (explain !== undefined && typeof explain !== 'boolean') refuse('explain', 'must be true or false.');
}

function everyRow(count: number): Selection {
  const rows = new Int32Array(count);
  for (let row = 0; row < count; row++) rows[row] = row;
  return rows;
}

/** Members, intervals and reasons have many encoders in common. Each batch comes with `rows` of its own. */
function encodingOnce({ encoder: prepare, outputs }: Accelerator): Accelerator {
  const prepared = new Map<object | string, Encode>();
  const remembering = (encode: Encode): Encode => {
    const features = new WeakMap<Selection, Feature>();
    return (frame, rows) => {
      if (!features.has(rows)) features.set(rows, encode(frame, rows));
      return features.get(rows) as Feature;
    };
  };
  return {
    outputs,
    encoder(encoder) {
      const key = prepared.has(encoder) ? encoder : JSON.stringify(encoder);
      const encode = prepared.get(key) ?? remembering(prepare(encoder));
      prepared.set(key, encode).set(encoder, encode);
      return encode;
    },
  };
}

/** Prepares a model once. The result refuses options that the model cannot meet. */
export function prepareOutputs(
  model: ModelFile,
  origins: Origins,
  given: Accelerator = PLAIN,
): (options?: PredictOptions) => Outputs {
  const accelerator = encodingOnce(given);
  const predict = preparePredictor(model, accelerator);
  let bound: BoundRows | undefined;
  let reasons: Part | undefined;
  return (asked) => {
    const options = asked ?? {};
    checkOptions(model, options);
    const { threshold = model.threshold, interval, explain } = options;
    const parts: Part[] = [predictionPart(model.classes, threshold)];
    if (interval !== undefined) {
      bound ??= prepareIntervals(model, accelerator);
      parts.push(intervalPart(bound, interval));
    }
    if (explain) {
      reasons ??= reasonPart(prepareExplainer(model, accelerator), origins);
      parts.push(reasons);
    }
    return {
      columns: parts.flatMap(({ columns }) => columns),
      compute(frame, threads) {
        const rows = everyRow(frame.rows);
        const predictions = predict(frame, rows, threads);
        return parts.flatMap((part) => part.compute(predictions, frame, rows));
      },
    };
  };
}
