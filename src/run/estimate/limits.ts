// A run that could not fit an activity's memory or time is refused before its shards are read.
import type { SourceAccess } from '../../read/files/types.js';
import type { Spec } from '../../spec/schema.js';
import { fieldError } from '../../support/errors.js';
import { formatBytes, formatCount } from '../../support/format.js';
import type { Binding } from '../experiment/binding.js';
import { expectedSplit, familyCosts } from './fits.js';
import { type Load, largestLoad, probeLoad, type ShardLoad } from './load.js';
import { peakBytes } from './memory.js';

/** What one activity has. */
export interface Allowance {
  threads: number;
  memoryBytes: number;
  taskSeconds: number;
}

/** The longest fit, with every thread of its activity helping. */
export function longestTaskSeconds(spec: Spec, binding: Binding, { rows }: Load, threads: number): number {
  const { trainRows } = expectedSplit(binding, rows);
  const costs = spec.experiments.flatMap((_, index) => familyCosts(spec, binding, index, trainRows));
  return Math.max(...costs.map(({ seconds }) => seconds)) / threads;
}

export function isWithin(
  { threads, memoryBytes, taskSeconds }: Allowance,
  spec: Spec,
  binding: Binding,
  load: Load,
): boolean {
  return (
    peakBytes(spec, binding, load, threads) <= memoryBytes &&
    (taskSeconds === Infinity || longestTaskSeconds(spec, binding, load, threads) <= taskSeconds)
  );
}

/** The sample fraction at which the run would fit, rounded down to two figures. Undefined when none would. */
export function fractionThatFits(
  allowance: Allowance,
  spec: Spec,
  binding: Binding,
  load: Load,
): number | undefined {
  for (let share = 0.95; share * load.rows >= 1; share *= 0.95) {
    if (!isWithin(allowance, spec, binding, { ...load, rows: share * load.rows })) continue;
    const fraction = share * (spec.sample?.fraction ?? 1);
    const step = 10 ** (Math.floor(Math.log10(fraction)) - 1);
    return Number((Math.floor(fraction / step) * step).toPrecision(2));
  }
  return undefined;
}

export async function checkLimits(
  allowance: Allowance,
  spec: Spec,
  binding: Binding,
  shards: ShardLoad[],
  access: SourceAccess,
): Promise<void> {
  if (isWithin(allowance, spec, binding, largestLoad(binding, shards))) return;
  const load = await probeLoad(binding, shards, access);
  if (isWithin(allowance, spec, binding, load)) return;

  const { threads, memoryBytes, taskSeconds } = allowance;
  const fraction = fractionThatFits(allowance, spec, binding, load);
  const remedy = (other: string): string =>
    fraction
      ? `A fraction of ${fraction} would fit; so might a shorter window, or ${other}.`
      : `Use smaller models, or ${other}.`;
  const rows = `about ${formatCount(load.rows)} rows`;
  const needed = peakBytes(spec, binding, load, threads);
  if (needed > memoryBytes) {
    const problem = `${rows} would need ${formatBytes(needed)} to train on, and an activity has ${formatBytes(memoryBytes)}.`;
    throw fieldError('too-large', 'sample.fraction', `${problem} ${remedy('more memory')}`);
  }
  const minutes = (seconds: number): string => `${formatCount(Math.ceil(seconds / 60))} minutes`;
  const problem = `one fit on ${rows} would take about ${minutes(longestTaskSeconds(spec, binding, load, threads))}, and a task has ${minutes(taskSeconds)}.`;
  const isSplittable =
    longestTaskSeconds({ ...spec, taskPer: 'candidate' }, binding, load, threads) <= taskSeconds;
  throw fieldError(
    'too-slow',
    'sample.fraction',
    `${problem} ${remedy(isSplittable ? 'taskPer: candidate' : 'fewer or smaller trees')}`,
  );
}
