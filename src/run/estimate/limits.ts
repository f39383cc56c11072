// Holds a run against an activity's memory and time before its shards are read: it fits, takes passes, or is refused.

import { obstacleToPasses } from '../../passes/methods.js';
import { listCandidates } from '../../spec/candidates.js';
import type { Spec } from '../../spec/schema.js';
import { fieldError } from '../../support/errors.js';
import { formatBytes, formatCount } from '../../support/format.js';
import type { Fit } from '../stages/ingest.js';
import { allFamilyCosts } from './fits.js';
import { type Load, outputsOf, searchLoad } from './load.js';
import { BASE_BYTES, peakBytes } from './memory.js';

/** What one activity has. */
export interface Allowance {
  threads: number;
  memoryBytes: number;
  taskSeconds: number;
  /** What a run in passes may be estimated to cost. 0 refuses them all. Default: no limit. */
  gbSeconds?: number;
}

/** Measured. What a task holds that reads a shard or a piece, with its thread's heap and what the allocator keeps. */
const LIGHT_TASK_BYTES = 90 * 2 ** 20;
/** Measured. A row that was drawn has a weight and a score so far, and the allocator keeps some of each round's memory. */
const DRAWN_ROW = { factor: 1.3, bytes: 88, outputBytes: 20 };
/** Measured. The default sweep's models are large, and are held whole while they are joined and scored. */
const SWEPT_MODELS = { bytes: 75 * 2 ** 20, mostOfRoom: 0.75 };
const LEAST_SAMPLE_ROWS = 1_000;

const modelBytes = ({ experiments }: Spec): number =>
  experiments.some(({ models }) => !models) ? SWEPT_MODELS.bytes : 0;

/** How many tasks that read pieces one process has room for. Each holds the models too. */
export const lightLanes = (memoryBytes: number, spec: Spec): number =>
  Math.max(1, Math.floor((memoryBytes - BASE_BYTES) / (LIGHT_TASK_BYTES + modelBytes(spec))));

/** The longest fit, with every thread of its activity helping. */
export const longestTaskSeconds = (load: Load, threads: number): number =>
  Math.max(...allFamilyCosts(load).map(({ seconds }) => seconds)) / threads;

export const isWithin = ({ threads, memoryBytes, taskSeconds }: Allowance, load: Load): boolean =>
  peakBytes(load, threads) <= memoryBytes &&
  (taskSeconds === Infinity || longestTaskSeconds(load, threads) <= taskSeconds);

/** The sample fraction at which the run would fit, rounded down to two figures. Undefined when none would. */
export function fractionThatFits(allowance: Allowance, load: Load): number | undefined {
  for (let share = 0.95; share * load.rows >= 1; share *= 0.95) {
    if (!isWithin(allowance, { ...load, rows: share * load.rows })) continue;
    const fraction = share * (load.spec.sample?.fraction ?? 1);
    const step = 10 ** (Math.floor(Math.log10(fraction)) - 1);
    return Number((Math.floor(fraction / step) * step).toPrecision(2));
  }
  return undefined;
}

/** The share of the rows that a run in passes searches on. It depends on the memory alone, as the model does too. */
export function shareForSearch(allowance: Allowance, load: Load): number | undefined {
  const { spec } = load;
  if (peakBytes(load, 1) <= allowance.memoryBytes || obstacleOf(spec)) return undefined;
  const rowBytes =
    DRAWN_ROW.factor * load.rowBytes + DRAWN_ROW.bytes + DRAWN_ROW.outputBytes * (outputsOf(load) - 1);
  const fraction = fractionThatFits({ ...allowance, threads: 1 }, { ...searchLoad(load, 1), rowBytes });
  const forModels = Math.min(
    SWEPT_MODELS.mostOfRoom,
    modelBytes(spec) / (allowance.memoryBytes - BASE_BYTES),
  );
  const share = fraction && ((1 - forModels) * fraction) / (spec.sample?.fraction ?? 1);
  return share && share * load.rows >= LEAST_SAMPLE_ROWS ? share : undefined;
}

function obstacleOf(spec: Spec): string | undefined {
  const stated = spec.experiments.flatMap(({ models = [], search }) =>
    listCandidates(models, search, spec.seed),
  );
  return stated.map(obstacleToPasses).find(Boolean);
}

/** `costOf` gives a run's GB-seconds in passes. */
export function checkLimits(allowance: Allowance, load: Load, costOf: (share: number) => number): Fit {
  const { spec } = load;
  const { threads, memoryBytes, taskSeconds, gbSeconds = Infinity } = allowance;
  const memoryMegabytes = Math.round(memoryBytes / 2 ** 20);
  if (isWithin(allowance, load)) return { memoryMegabytes };
  const lanesFor = (held: Load, laneBytes = 0): Fit['lanes'] => {
    let lanes = threads;
    while (lanes > 1 && peakBytes(held, lanes) + lanes * laneBytes > memoryBytes) lanes--;
    return { fits: lanes, light: lightLanes(memoryBytes, spec) };
  };
  const needed = peakBytes(load, 1);
  if (needed <= memoryBytes && longestTaskSeconds(load, threads) <= taskSeconds)
    return { memoryMegabytes, lanes: lanesFor(load) };

  const fraction = fractionThatFits(allowance, load);
  const remedy = (other: string): string =>
    fraction
      ? `A fraction of ${fraction} would fit; so might a shorter window, or ${other}.`
      : `Use smaller models, or ${other}.`;
  const rows = `about ${formatCount(load.rows)} rows`;
  if (needed > memoryBytes) {
    const problem = `${rows} would need ${formatBytes(needed)} to train on, and an activity has ${formatBytes(memoryBytes)}.`;
    const [share, obstacle] = [shareForSearch(allowance, load), obstacleOf(spec)];
    const cost = share && gbSeconds > 0 ? costOf(share) : undefined;
    if (share && cost !== undefined && cost <= gbSeconds)
      return {
        memoryMegabytes,
        share,
        moreRowBytes: load.textBytes + 8 * (outputsOf(load) - 1),
        lanes: lanesFor(searchLoad(load, share), LIGHT_TASK_BYTES),
      };
    const why =
      cost === undefined
        ? obstacle && ` They could be trained across tasks, but ${obstacle}.`
        : ` Training across tasks would cost about ${formatCount(cost)} GB-seconds, and FANFOLD_MAX_GB_SECONDS allows ${formatCount(gbSeconds)}.`;
    throw fieldError('too-large', 'sample.fraction', `${problem}${why ?? ''} ${remedy('more memory')}`);
  }
  const minutes = (seconds: number): string => `${formatCount(Math.ceil(seconds / 60))} minutes`;
  const problem = `one fit on ${rows} would take about ${minutes(longestTaskSeconds(load, threads))}, and a task has ${minutes(taskSeconds)}.`;
  const isSplittable =
    longestTaskSeconds({ ...load, spec: { ...spec, taskPer: 'candidate' } }, threads) <= taskSeconds;
  throw fieldError(
    'too-slow',
    'sample.fraction',
    `${problem} ${remedy(isSplittable ? 'taskPer: candidate' : 'fewer or smaller trees')}`,
  );
}
