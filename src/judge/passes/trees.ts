// Trees on more rows than one task holds: each block of trees is grown on a fresh sample of all of them.

import { gather } from '../../columns/selection.js';
import { encode } from '../../encode/encode.js';
import { learnerNamed } from '../../learn/index.js';
import type { FitContext } from '../../learn/learner.js';
import { quickOutputs } from '../../learn/predict.js';
import { sizeGuard } from '../../learn/trees/limits.js';
import type { Encoder } from '../../model/encoders/index.js';
import type { TreeEnsemble } from '../../model/fitted.js';
import { numbersOf, type Selection } from '../../model/frame.js';
import { applyLink } from '../../model/link.js';
import {
  type Numbers,
  outputsPerRow,
  type Predictions,
  type TrainingSet,
  UNSEEN,
} from '../../model/matrix.js';
import type { Params, TrainedModel } from '../../model/model.js';
import { type Candidate, fullParams } from '../../spec/candidates.js';
import { uniform } from '../../support/random.js';
import { type ExperimentData, encodedAs } from '../sweep/experiment-data.js';

/** A row is drawn with the chance `scale * sqrt(error² + floor²)`. With no errors yet, with the chance `scale`. */
export interface Chances {
  scale: number;
  floor?: number;
}

export interface DrawRequest {
  /** The newest block of a boosted model, and the training rows' raw outputs before it, less the model's base. */
  block?: TrainedModel;
  earlier?: Float32Array;
  base: number[];
  params: Params;
  chances: Chances;
  key: number;
}

export interface Drawn {
  /** The same with the block, for every training row. */
  sums: Float32Array;
  rows: Selection;
  /** For each drawn row: how many rows it stands for, and then its sums. */
  columns: Float64Array[];
}

/** The columns that a drawn row gains. No column of a table can have such a name. */
export const drawnColumns = (outputs: number): string[] =>
  Array.from({ length: 1 + outputs }, (_, at) => `\0${at}`);

export function drawRows(
  data: ExperimentData,
  { block, earlier, base, params, chances, key }: DrawRequest,
): Drawn {
  const { train, units } = data;
  const outputs = outputsPerRow(data.classes);
  const sums = earlier ?? new Float32Array(block ? train.length * outputs : 0);
  let sizes: Float64Array | undefined;
  if (block?.fitted.form === 'trees') {
    const added = quickOutputs({ ...block.fitted, base: base.map(() => 0) })(
      encode(data.frame, train, block.encoders),
    );
    for (let i = 0; i < sums.length; i++) sums[i] += added[i];
    sizes = errorSizes(data, train, applyLink(block.fitted.link, withBase(sums, base), outputs), params);
  }
  const [places, counts] = [new Int32Array(train.length), new Float64Array(train.length)];
  const weights = data.trainingWeights;
  let count = 0;
  for (let i = 0; i < train.length; i++) {
    const chance = chanceOf(chances, sizes ? sizes[i] * (weights ? weights[train[i]] : 1) : 0);
    if (uniform(key, units[train[i]]) >= chance) continue;
    places[count] = i;
    counts[count++] = 1 / chance;
  }
  const drawn = places.slice(0, count);
  const ofOutput = (output: number): Float64Array =>
    new Float64Array(drawn).map((place) => sums[place * outputs + output] ?? 0);
  return {
    sums,
    rows: drawn.map((place) => train[place]),
    columns: [counts.slice(0, count), ...Array.from({ length: outputs }, (_, output) => ofOutput(output))],
  };
}

const chanceOf = ({ scale, floor }: Chances, size: number): number =>
  Math.min(1, floor === undefined ? scale : scale * Math.sqrt(size * size + floor * floor));

function withBase(sums: ArrayLike<number>, base: number[]): Float64Array {
  const raw = new Float64Array(sums);
  for (let i = 0; i < raw.length; i++) raw[i] += base[i % base.length];
  return raw;
}

/** The size of each row's gradient, near enough: any size gives a fair sample, as each row is weighted back. */
function errorSizes(
  { target, classes }: ExperimentData,
  rows: Selection,
  predictions: Predictions,
  params: Params,
): Float64Array {
  const sizes = new Float64Array(rows.length);
  if (params.lossType === 'absolute' || params.lossType === 'quantile') return sizes.fill(1);
  const most = params.lossType === 'huber' ? Number(params.huberDelta ?? 1) : Infinity;
  for (let i = 0; i < rows.length; i++) {
    const truth = target[rows[i]];
    sizes[i] = Math.min(
      most,
      Math.abs(classes > 2 ? 1 - predictions[i * classes + truth] : truth - predictions[i]),
    );
  }
  return sizes;
}

export interface GrowRequest {
  /** With this block's own number of trees. */
  candidate: Candidate;
  encoders: Encoder[];
  /** Absent for a forest, and for boosting's first block. */
  base?: number[];
  /** How many rows the next sample should have. */
  room: number;
  seed: number;
}

/** `data` holds the drawn rows. A forest's are drawn evenly, and so need no weighting back. */
export function growBlock(
  data: ExperimentData,
  request: GrowRequest,
  context: FitContext,
): { json: string; base: number[]; chances?: Chances } {
  const { candidate, encoders, base, room, seed } = request;
  const { frame, train, classes } = data;
  const outputs = outputsPerRow(classes);
  const [counts, ...sums] = drawnColumns(outputs).map((name) => gather(numbersOf(frame, name), train));
  const plain = withoutUnseen(encodedAs(data, train, encoders));
  const isForest = candidate.learner === 'random-forest';
  const weights = isForest
    ? plain.weights
    : new Float64Array(counts).map((count, i) => count * (plain.weights?.[i] ?? 1));
  const earlier = new Float64Array(train.length * outputs).map(
    (_, i) => sums[i % outputs][Math.floor(i / outputs)],
  );
  const offsets = base && withBase(earlier, base);
  const fitted = learnerNamed(candidate.learner).fit({ ...plain, weights, offsets }, fullParams(candidate), {
    ...context,
    seed,
  }) as TreeEnsemble;
  const grown = { json: JSON.stringify(fitted), base: base ?? fitted.base };
  if (isForest) return grown;
  const raw = quickOutputs(fitted)(plain, context.threads());
  if (offsets) for (let i = 0; i < raw.length; i++) raw[i] += offsets[i];
  const sizes = errorSizes(data, train, applyLink(fitted.link, raw, outputs), candidate.params);
  return {
    ...grown,
    chances: chancesFor(
      sizes.map((size, i) => size * (plain.weights?.[i] ?? 1)),
      counts,
      room,
    ),
  };
}

/** A level that the search's sample lacked is scored with most rows, so it is trained as the commonest. */
function withoutUnseen(train: TrainingSet): TrainingSet {
  const features = train.features.map((feature) =>
    feature.kind === 'categorical' && feature.codes.includes(UNSEEN)
      ? { ...feature, codes: feature.codes.map((code) => Math.max(0, code)) }
      : feature,
  );
  return { ...train, features };
}

/** The sample, weighted back, stands for all the rows: the floor is their mean error, and the scale fills the room. */
function chancesFor(sizes: Float64Array, counts: Numbers, room: number): Chances {
  const total = (of: (size: number) => number): number =>
    sizes.reduce((sum, size, i) => sum + counts[i] * of(size), 0);
  const floor = total((size) => size) / total(() => 1) || 1;
  return { floor, scale: room / total((size) => Math.sqrt(size * size + floor * floor)) };
}

/** Boosted blocks add up, and a forest's are averaged. */
export function joinBlocks(blocks: TreeEnsemble[], isForest: boolean): TreeEnsemble {
  const trees = blocks.flatMap((block) => block.trees);
  const importances = blocks[0].importances.map(
    (_, feature) => blocks.reduce((sum, block) => sum + block.importances[feature], 0) / blocks.length,
  );
  trees.forEach(sizeGuard());
  return { ...blocks[0], trees, importances, scale: isForest ? 1 / trees.length : 1 };
}
