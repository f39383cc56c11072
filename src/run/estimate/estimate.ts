// What a run would take, from the files' sizes and footers, the learners' measured rates and the engine's overhead.

import type { Binding } from '../../experiment/binding.js';
import { planRounds } from '../../judge/sweep/halving.js';
import { withScratch } from '../../source/files/open.js';
import type { SourceAccess } from '../../source/files/types.js';
import type { Spec } from '../../spec/schema.js';
import { sumOver } from '../../support/arrays.js';
import { numberCount } from '../../table/chunks/extraction.js';
import { jobsOf } from '../engine/plans.js';
import { passesCost } from '../passes/cost.js';
import { type IngestJob, sourcesOf } from '../stages/ingest.js';
import { ENGINE, mergedStages, onAzure, plannersOf, type StageCost } from './azure.js';
import { expectedMembers, expectedSplit, type FamilyCost, familyCosts } from './fits.js';
import { FORECAST_TASK_BYTES, forecastStages } from './forecast.js';
import {
  type Allowance,
  fractionThatFits,
  isWithin,
  lightLanes,
  longestTaskSeconds,
  shareForSearch,
} from './limits.js';
import { type Load, largestLoad, probeLoad, searchLoad } from './load.js';
import { MEMORY_SHARE, peakBytes } from './memory.js';
import { previewRun } from './preview.js';

/** Measured on one core; the benchmark's case `rates` prints each beside what it measures. */
export const RATES = {
  /** To read one value of a needed column from parquet, filter it and write it to a chunk. */
  secondsPerCell: 3.5e-8,
  /** A text file is parsed whole, whichever columns are needed. */
  secondsPerTextByte: 1e-8,
  secondsPerShard: 0.0015,
  /** To load one value of a chunk into the assembled table, and split its rows. */
  secondsPerAssembledCell: 2.5e-8,
} as const;

/** To start Node, DuckDB and the threads, and compile what runs hot. */
const START_SECONDS = 0.6;
/** Only CSV is read by a kernel. Other text takes about this many times as long. */
const OTHER_TEXT_OVER_CSV = 4;
/** What each thread after the first adds: threads share memory and caches, and wait for each other. */
const FURTHER_THREAD = 0.7;
/** A model's diagnostics work on samples, so they take about as long on any number of rows. */
const JUDGING_SECONDS = { least: 0.5, aColumn: 0.015 };
const CHECK_SHARE_OF_REFIT = 0.3;
/** Past this many, a window's rows are judged from the folders alone, so that planning stays quick. */
const SURVEYED_SHARDS = 200;

export interface Host extends Omit<Allowance, 'taskSeconds'> {
  /** The threads of this machine. */
  workers: number;
}

export interface RunEstimate {
  shards: number;
  bytes: number;
  /** `read` is inside the window; `training` is about what is left after filters, sample and holdout. */
  rows: { read: number; training: number };
  tasks: number;
  stages: StageCost[];
  peakBytes: number;
  longestTaskSeconds: number;
  /** Within both an activity's memory and its time. */
  fits: boolean;
  fractionThatFits?: number;
  /** When the rows need more memory than an activity has, and are trained across tasks. */
  passes?: { sampleRows: number; rounds: number; storedBytes: number };
  /** On this many workers, with no engine. */
  seconds: number;
  azure: { instances: number; seconds: number; gbSeconds: number };
}

/** Reads footers and a few shards, and writes nothing. */
export async function estimateRun(
  spec: Spec,
  access: SourceAccess,
  host: Host,
  azure: { instances: number; instanceGb: number },
): Promise<RunEstimate> {
  const options = { access, now: new Date(), mostSurveyed: SURVEYED_SHARDS };
  const { inspected, surveyed, ingested, whole } = await withScratch(access, async (scratch) => {
    const plans = await previewRun(spec, options, scratch);
    const shards = jobsOf(plans.ingested);
    const largest = largestLoad(spec, plans.ingested.binding, shards);
    return { ...plans, whole: await probeLoad(largest, shards, access) };
  });
  const { binding } = ingested;
  const jobs = jobsOf(ingested);
  const allowance = { ...host, taskSeconds: ENGINE.taskSeconds };
  const isForecast = binding.forecasts !== undefined;
  const share = isForecast ? undefined : shareForSearch(allowance, whole);
  const passes = share === undefined ? undefined : passesCost(whole, share);
  const load = share === undefined ? whole : searchLoad(whole, share);
  const columns = columnsOf(binding);

  const textSeconds = whole.rows * whole.textBytes * RATES.secondsPerTextByte;
  const reading = [
    { stage: 'inspect', tasks: inspected.tasks.length, coreSeconds: readSeconds(jobs, 0) },
    { stage: 'survey', tasks: surveyed.tasks.length, coreSeconds: readSeconds(jobs, 1) },
    { stage: 'ingest', tasks: ingested.tasks.length, coreSeconds: readSeconds(jobs, columns) + textSeconds },
  ].filter(({ tasks }) => tasks > 0);
  const loadSeconds = isForecast
    ? 0
    : load.rows * columns * RATES.secondsPerAssembledCell + (jobs.length * RATES.secondsPerShard) / 4;
  const assembling = isForecast ? [] : [{ stage: 'assemble', tasks: 1, coreSeconds: loadSeconds }];
  const training = isForecast
    ? forecastStages(load.rows, columns, spec.experiments.length)
    : trainingStages(load);
  const passing = passes?.stages ?? [];
  const rounds = [...reading, ...training.map((stage) => ({ ...stage, needsTable: true })), ...passing];
  const { seconds, billedSeconds } = onAzure(rounds, loadSeconds, azure.instances);
  const here = (stages: StageCost[], threads: number): number =>
    sumOver(stages, ({ coreSeconds }) => coreSeconds) / (1 + FURTHER_THREAD * (threads - 1));
  const lanes = Math.min(host.workers, passes ? lightLanes(host.memoryBytes, spec) : Infinity);
  const fits = isForecast || isWithin(allowance, whole);
  return {
    shards: jobs.length,
    bytes: sumOver(sourcesOf(ingested), ({ bytes }) => bytes),
    rows: {
      read: sumOver(jobs, ({ rows }) => rows),
      training: Math.round(expectedSplit(binding, whole.rows).trainRows),
    },
    tasks: rounds.reduce((sum, { tasks }) => sum + tasks, plannersOf(rounds.length)),
    stages: [...reading, ...assembling, ...training, ...passing],
    peakBytes: isForecast ? 2 * FORECAST_TASK_BYTES : Math.round(peakBytes(load, host.threads)),
    longestTaskSeconds: isForecast
      ? Math.max(...training.map(({ tasks, coreSeconds }) => coreSeconds / tasks))
      : longestTaskSeconds(load, host.threads),
    fits,
    fractionThatFits: fits ? undefined : fractionThatFits(allowance, whole),
    passes: passes && {
      sampleRows: Math.round(load.rows),
      rounds: passes.rounds,
      storedBytes: passes.storedBytes,
    },
    seconds:
      START_SECONDS + loadSeconds + here(training, host.workers) + here([...reading, ...passing], lanes),
    azure: { instances: azure.instances, seconds, gbSeconds: azure.instanceGb * billedSeconds },
  };
}

/** What a run in passes would be billed, on instances that give an activity this much memory. */
export function gbSecondsInPasses(jobs: IngestJob[], load: Load, share: number, memoryBytes: number): number {
  const stages = [
    { stage: 'ingest', tasks: jobs.length, coreSeconds: readSeconds(jobs, columnsOf(load.binding)) },
    ...trainingStages(searchLoad(load, share)),
    ...passesCost(load, share).stages,
  ];
  return (onAzure(stages, 0, 1).billedSeconds * memoryBytes) / MEMORY_SHARE / 2 ** 30;
}

const columnsOf = ({ extraction }: Binding): number => numberCount(extraction) + extraction.categories.length;

function readSeconds(jobs: IngestJob[], columns: number): number {
  const ofShard = ({ plan }: IngestJob): number =>
    plan.format === 'parquet'
      ? plan.rows * columns * RATES.secondsPerCell
      : plan.shard.bytes * RATES.secondsPerTextByte * (plan.format === 'csv' ? 1 : OTHER_TEXT_OVER_CSV);
  return sumOver(jobs, ofShard) + jobs.length * (columns > 0 ? 1 : 0.25) * RATES.secondsPerShard;
}

/** A stage for each round of the sweep, one for the members of blends, and one for the models and their final fits. */
function trainingStages(load: Load): StageCost[] {
  const { spec, binding } = load;
  const { trainRows, folds } = expectedSplit(binding, load.rows);
  const judging = JUDGING_SECONDS.least + JUDGING_SECONDS.aColumn * columnsOf(binding);
  const fitsAllRows = spec.finalFit !== 'training' && !load.isSampled && trainRows < load.rows;
  const stageOf = (
    stage: string,
    tasks: number,
    families: FamilyCost[],
    of: 'seconds' | 'aloneSeconds',
  ): StageCost => ({
    stage,
    tasks,
    coreSeconds: (tasks * sumOver(families, (own) => own[of])) / families.length,
  });
  const parts = spec.experiments.map((experiment, index) => {
    const wholes = familyCosts(load, index, trainRows);
    const foldRows = trainRows * (1 - 1 / folds);
    const candidates = sumOver(wholes, (family) => family.candidates);
    const sweep = (folds > 0 ? planRounds(experiment.search, candidates, foldRows) : []).map((round, at) => {
      const families = familyCosts(load, index, foldRows * round.fraction);
      const tasks = folds * Math.min(families.length, round.candidates);
      return stageOf(at === 0 ? 'train' : `train-${at + 1}`, tasks, families, 'seconds');
    });
    const members = folds > 0 ? Math.min(expectedMembers(experiment), wholes.length) : 1;
    const longest = Math.max(...wholes.map(({ aloneSeconds }) => aloneSeconds));
    const refits = Number(members === 1) + (spec.checks ? CHECK_SHARE_OF_REFIT : 0);
    return [
      sweep,
      members > 1 ? [stageOf('members', members, wholes, 'aloneSeconds')] : [],
      [{ stage: 'refit', tasks: 1, coreSeconds: judging + refits * longest }],
      fitsAllRows ? [stageOf('refit', members, familyCosts(load, index, load.rows), 'aloneSeconds')] : [],
    ];
  });
  return mergedStages(parts[0].flatMap((_, part) => parts.flatMap((own) => own[part])));
}
