// Boils a shard's answers down to sums that add up, and to a bounded sample of its rows for resampling.

import { digestOf } from '../columns/row-hashes.js';
import { gather, gatherOutputs, somePlaces } from '../columns/selection.js';
import { repeated } from '../judge/holdout/baseline.js';
import type { Scored } from '../judge/metrics/types.js';
import { type Numbers, outputsPerRow } from '../model/matrix.js';
import { addInto, sumsOf } from '../passes/holdout-sums.js';
import { concatenated, sumOver } from '../support/arrays.js';
import { mix } from '../support/random.js';
import {
  type Answers,
  type Contender,
  mayHaveSeen,
  type Terms,
  type Truth,
  thresholdOf,
} from './contender.js';

/** Of one contender's predictions in the sample. Up to this many, every score comes from the rows themselves. */
const MOST_VALUES = 2_000_000;

interface Share {
  sample: Float64Array;
  sums: Float64Array;
  bounds: Answers['bounds'];
  /** How many rows it may have been trained on, and the digest of all their hashes. */
  matches: number;
  digest: number;
}

export interface Tally {
  rows: number;
  /** Stands for the rows. */
  digest: number;
  /** The first and last time. */
  span: [number, number];
  sample: Truth;
  /** The sums of the constant `centre`, which give the target's own spread. */
  ofCentre: Float64Array;
  shares: Share[];
}

export function sampledShare({ labels }: Terms, allRows: number): number {
  return Math.min(1, MOST_VALUES / outputsPerRow(labels?.length ?? 0) / allRows);
}

export function besideTruth(
  terms: Terms,
  { target, weights }: Truth,
  predictions: Float64Array,
  threshold?: number,
): Scored {
  const { labels = [], metricParams } = terms;
  return { target, weights, predictions, classes: labels.length, threshold, metricParams };
}

/** `share` of the rows go into the sample. */
export function tallyOf(
  terms: Terms,
  contenders: Contender[],
  truth: Truth,
  answers: Answers[],
  share = 1,
): Tally {
  const { target, weights, times, groups } = truth;
  const rows = target.length;
  const outputs = outputsPerRow(terms.labels?.length ?? 0);
  const places = somePlaces(rows, Math.ceil(share * rows));
  const sampled = (values?: Numbers) => values && Float64Array.from(gather(values, places));
  const centre = contenders[0].file?.lineage.usual ?? new Array(outputs).fill(0);
  const summed = (predictions: Float64Array, threshold?: number): Float64Array =>
    sumsOf(besideTruth(terms, truth, predictions, threshold), terms.metric, centre[0]);

  let [digest, first, last] = [0, Infinity, -Infinity];
  for (let row = 0; row < rows; row++) {
    digest =
      (digest +
        mix(Math.round(1e6 * target[row]), Math.round(1e6 * answers[0].predictions[row * outputs]))) >>>
      0;
    if (times && !Number.isNaN(times[row]))
      [first, last] = [Math.min(first, times[row]), Math.max(last, times[row])];
  }
  const shares = answers.map(({ predictions, bounds, hashes, isOfOwnSource }, at): Share => {
    const isDatedAlike = timeColumnOf(contenders[at]) === timeColumnOf(contenders[0]);
    const isSeen = mayHaveSeen(contenders[at], hashes, isDatedAlike ? times : undefined);
    let matches = 0;
    for (let row = 0; row < rows; row++) if (isSeen ? isSeen(row) : isOfOwnSource) matches++;
    return {
      sample: gatherOutputs(predictions, places, outputs).slice(),
      sums: summed(predictions, thresholdOf(contenders[at], terms)),
      bounds,
      matches,
      digest: hashes ? digestOf(hashes) : 0,
    };
  });
  return {
    rows,
    digest,
    span: [first, last],
    sample: {
      target: sampled(target) as Numbers,
      weights: sampled(weights),
      times: sampled(times),
      groups: sampled(groups),
    },
    ofCentre: summed(repeated(centre, rows)),
    shares,
  };
}

const timeColumnOf = ({ file }: Contender): string | undefined => file?.lineage.trainedThrough?.column;

/** Takes its tallies' memory. */
export function addTallies(tallies: Tally[]): Tally {
  const added = (of: (tally: Tally) => Float64Array): Float64Array => tallies.map(of).reduce(addInto);
  const joined = (of: (tally: Tally) => Numbers | undefined): Float64Array | undefined =>
    of(tallies[0]) && concatenated(tallies.map(of) as Float64Array[]);
  const ends = tallies.map(({ span }) => span);
  return {
    rows: sumOver(tallies, ({ rows }) => rows),
    digest: sumOver(tallies, ({ digest }) => digest) % 2 ** 32,
    span: [Math.min(...ends.map(([first]) => first)), Math.max(...ends.map(([, last]) => last))],
    sample: {
      target: joined(({ sample }) => sample.target) as Float64Array,
      weights: joined(({ sample }) => sample.weights),
      times: joined(({ sample }) => sample.times),
      groups: joined(({ sample }) => sample.groups),
    },
    ofCentre: added(({ ofCentre }) => ofCentre),
    shares: tallies[0].shares.map((_, at) => ({
      sample: joined(({ shares }) => shares[at].sample) as Float64Array,
      sums: added(({ shares }) => shares[at].sums),
      bounds: added(({ shares }) => shares[at].bounds),
      matches: sumOver(tallies, ({ shares }) => shares[at].matches),
      digest: sumOver(tallies, ({ shares }) => shares[at].digest) % 2 ** 32,
    })),
  };
}
