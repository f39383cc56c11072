// Training holds its rows in memory, so a run that cannot fit is refused before its shards are read.

import { groupFamilies } from '../../judge/sweep/families.js';
import { learnerNamed } from '../../learn/index.js';
import type { DataSize } from '../../learn/learner.js';
import { extractChunk } from '../../read/chunks/extract.js';
import { numberCount } from '../../read/chunks/extraction.js';
import type { Window } from '../../read/chunks/window.js';
import type { SourceAccess } from '../../read/files/types.js';
import type { ShardPlan } from '../../read/typing/types.js';
import { type Candidate, fullParams, listCandidates } from '../../spec/candidates.js';
import { defaultModels } from '../../spec/infer.js';
import type { Spec } from '../../spec/schema.js';
import { fieldError } from '../../support/errors.js';
import { formatBytes, formatCount } from '../../support/format.js';
import { machineBytes } from '../../support/machine.js';
import type { Binding } from '../experiment/binding.js';

/** Node, DuckDB and the threads, before any row is held. */
const BASE_BYTES = 300 * 2 ** 20;
/** A row's key, fold, selections and prediction. */
const BOOKKEEPING_BYTES = 24;
/** A row's place in a fold, its target and its prediction. Its numbers are read where they lie. */
const FOLD_BYTES = 24;
const CODE_BYTES = 2;
const GUESSED_LEVELS = 16;
const PROBED_SHARDS = 3;
const PROBED_ROWS = 20_000;

export interface ShardLoad {
  plan: ShardPlan;
  window?: Required<Window>;
  rows: number;
}

/** The rows that a run will hold, and the bytes of each one's columns. */
export interface Load {
  rows: number;
  rowBytes: number;
}

export interface FamilyCost {
  members: Candidate[];
  seconds: number;
  bytes: number;
}

/** The share of a machine that training may use. The rest is left to the system, or to the Functions host. */
export const MEMORY_SHARE = 0.75;

export function defaultMemoryBytes(): number {
  return MEMORY_SHARE * machineBytes();
}

/** As if no filter dropped a row, and every number needed double precision. */
function largestLoad({ extraction }: Binding, shards: ShardLoad[]): Load {
  return {
    rows: shards.reduce((sum, { rows }) => sum + rows, 0) * (extraction.sample?.fraction ?? 1),
    rowBytes: 8 * numberCount(extraction) + 4 * extraction.categories.length,
  };
}

/** Reads a few shards, to learn what share of the rows the filters keep and how wide the numbers are. */
export async function probeLoad(binding: Binding, shards: ShardLoad[], access: SourceAccess): Promise<Load> {
  const largest = largestLoad(binding, shards);
  const count = Math.min(PROBED_SHARDS, shards.length);
  let [read, dropped, narrow] = [0, 0, Infinity];
  for (let i = 0; i < count; i++) {
    const { plan, window, rows } = shards[Math.floor(((i + 0.5) * shards.length) / count)];
    const sample = { fraction: Math.min(1, PROBED_ROWS / rows), withReplacement: false };
    const { summary } = await extractChunk(plan, { ...binding.extraction, sample }, window, access);
    read += summary.read;
    dropped += summary.dropped.reduce((sum, byRule) => sum + byRule, 0);
    narrow = Math.min(narrow, summary.wide.filter((isWide) => !isWide).length);
  }
  return read === 0
    ? largest
    : { rows: largest.rows * (1 - dropped / read), rowBytes: largest.rowBytes - 4 * narrow };
}

export function expectedSplit(
  { splits: { holdout, folds } }: Binding,
  rows: number,
): { trainRows: number; folds: number } {
  return {
    trainRows: rows * (1 - ('fraction' in holdout ? holdout.fraction : 0.2)),
    folds: 'count' in folds ? folds.count : 3,
  };
}

/** What each of an experiment's families would cost on this many rows, before its values are known. */
export function familyCosts(spec: Spec, binding: Binding, experiment: number, rows: number): FamilyCost[] {
  const { models, search } = spec.experiments[experiment];
  const { target, features } = binding.experiments[experiment];
  const task = target.as === 'category' ? 'classification' : 'regression';
  const size: DataSize = {
    rows,
    numeric: features.numeric.length + GUESSED_LEVELS * features.interactions.length,
    levels: features.categorical.map(() => GUESSED_LEVELS),
    classes: task === 'classification' ? 2 : 0,
  };
  const candidates = listCandidates(models ?? defaultModels(task, spec.folds !== 0), search, spec.seed);
  return groupFamilies(candidates, [...candidates.keys()], spec.taskPer).map((family) => {
    const members = family.map((index) => candidates[index]);
    const learner = learnerNamed(members[0].learner);
    const params = members.map(fullParams);
    const isRefused = params.every((one) => learner.refuse?.(one, size));
    return { members, ...(isRefused ? { seconds: 0, bytes: 0 } : learner.estimate(params, size)) };
  });
}

/** The table is held once. Each thread that trains a fold lists and encodes its rows, and builds its learner's arrays. */
export function peakBytes(spec: Spec, binding: Binding, { rows, rowBytes }: Load, threads: number): number {
  const { trainRows, folds } = expectedSplit(binding, rows);
  const costs = spec.experiments.flatMap((_, index) => familyCosts(spec, binding, index, trainRows));
  const foldBytes = FOLD_BYTES + CODE_BYTES * binding.extraction.categories.length;
  const fit = Math.max(...costs.map(({ bytes }) => bytes)) + (folds > 0 ? trainRows * foldBytes : 0);
  return (
    BASE_BYTES +
    rows * (rowBytes + BOOKKEEPING_BYTES) +
    fit * Math.min(threads, Math.max(1, folds) * costs.length)
  );
}

/** The sample fraction at which the run would fit, rounded down to two figures. Undefined when none would. */
export function fractionThatFits(
  spec: Spec,
  binding: Binding,
  load: Load,
  threads: number,
  memoryBytes: number,
): number | undefined {
  for (let share = 0.95; share * load.rows >= 1; share *= 0.95) {
    if (peakBytes(spec, binding, { ...load, rows: share * load.rows }, threads) > memoryBytes) continue;
    const fraction = share * (spec.sample?.fraction ?? 1);
    const step = 10 ** (Math.floor(Math.log10(fraction)) - 1);
    return Number((Math.floor(fraction / step) * step).toPrecision(2));
  }
  return undefined;
}

export async function checkMemory(
  spec: Spec,
  binding: Binding,
  shards: ShardLoad[],
  { access, memoryBytes, threads }: { access: SourceAccess; memoryBytes: number; threads: number },
): Promise<void> {
  if (peakBytes(spec, binding, largestLoad(binding, shards), threads) <= memoryBytes) return;
  const load = await probeLoad(binding, shards, access);
  const needed = peakBytes(spec, binding, load, threads);
  if (needed <= memoryBytes) return;
  const fraction = fractionThatFits(spec, binding, load, threads, memoryBytes);
  const remedy = fraction
    ? `A fraction of ${fraction} would fit; so might a shorter window, or more memory.`
    : 'Use smaller models, or more memory.';
  throw fieldError(
    'too-large',
    'sample.fraction',
    `about ${formatCount(load.rows)} rows would need ${formatBytes(needed)} to train on, and an activity has ${formatBytes(memoryBytes)}. ${remedy}`,
  );
}
