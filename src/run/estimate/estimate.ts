// What a run would take, from the files' sizes and footers, the learners' measured rates and the engine's overhead.

import { planRounds } from '../../judge/sweep/halving.js';
import { numberCount } from '../../read/chunks/extraction.js';
import type { SourceAccess } from '../../read/files/types.js';
import type { Spec } from '../../spec/schema.js';
import { jobsOf } from '../engine/plans.js';
import type { Binding } from '../experiment/binding.js';
import { type IngestJob, sourcesOf } from '../stages/ingest.js';
import { expectedSplit, familyCosts, fractionThatFits, type Load, peakBytes, probeLoad } from './memory.js';
import { previewRun } from './preview.js';

/** Measured on one core; docs/performance.md has the method. */
export const RATES = {
  /** To read one value of a needed column from parquet, filter it and write it to a chunk. */
  secondsPerCell: 5.5e-8,
  /** A text file is parsed whole, whichever columns are needed. */
  secondsPerTextByte: 3e-8,
  secondsPerShard: 0.005,
  /** To load one value of a chunk into the assembled table, and split its rows. */
  secondsPerAssembledCell: 6e-8,
  /** One activity's trip through the Durable engine's queues and history, on Azurite. */
  secondsPerActivity: 0.022,
} as const;

/** list, bind, size, assemble, aggregate, select and publish. */
const SINGLE_ACTIVITIES = 7;
/** Flex Consumption bills a waking instance at least this. Charging it to every task gives an upper bound. */
const LEAST_BILLED_SECONDS = 1;
/** To start Node, DuckDB and the threads, and compile what runs hot. */
const START_SECONDS = 1;
const CHECK_SHARE_OF_REFIT = 0.3;
/** Past this many, a window's rows are judged from the folders alone, so that planning stays quick. */
const SURVEYED_SHARDS = 200;

export interface Host {
  /** Tasks that run at once: threads on one machine, or instances on Azure. */
  workers: number;
  /** Threads that share one activity's memory. */
  threads: number;
  memoryBytes: number;
}

export interface RunEstimate {
  shards: number;
  bytes: number;
  /** `read` is inside the window; `training` is about what is left after filters, sample and holdout. */
  rows: { read: number; training: number };
  tasks: number;
  stages: { stage: string; tasks: number; coreSeconds: number }[];
  peakBytes: number;
  fits: boolean;
  fractionThatFits?: number;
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
  const { inspected, surveyed, ingested } = await previewRun(spec, {
    access,
    now: new Date(),
    mostSurveyed: SURVEYED_SHARDS,
  });
  const { binding } = ingested;
  const jobs = jobsOf(ingested);
  const load = await probeLoad(binding, jobs, access);
  const columns = numberCount(binding.extraction) + binding.extraction.categories.length;

  const stages = [
    {
      stage: 'inspect',
      tasks: inspected.tasks.length,
      coreSeconds: readSeconds(jobs, 0),
    },
    {
      stage: 'survey',
      tasks: surveyed.tasks.length,
      coreSeconds: readSeconds(jobs, 1),
    },
    { stage: 'ingest', tasks: ingested.tasks.length, coreSeconds: readSeconds(jobs, columns) },
    {
      stage: 'assemble',
      tasks: 1,
      coreSeconds:
        load.rows * columns * RATES.secondsPerAssembledCell + (jobs.length * RATES.secondsPerShard) / 4,
    },
    ...trainingStages(spec, binding, load),
  ].filter(({ tasks }) => tasks > 0);
  const tasks = stages.reduce((sum, stage) => sum + stage.tasks, SINGLE_ACTIVITIES - 1);
  const billedSeconds = stages.reduce(
    (sum, stage) =>
      sum +
      Math.max(
        stage.tasks * LEAST_BILLED_SECONDS,
        stage.coreSeconds + stage.tasks * RATES.secondsPerActivity,
      ),
    (SINGLE_ACTIVITIES - 1) * LEAST_BILLED_SECONDS,
  );
  const wallSeconds = (workers: number, overhead: number, isDivisible: boolean): number =>
    stages.reduce((sum, stage) => {
      const waves =
        isDivisible && stage.stage !== 'assemble' ? stage.tasks / workers : Math.ceil(stage.tasks / workers);
      return sum + waves * (stage.coreSeconds / stage.tasks + overhead);
    }, SINGLE_ACTIVITIES * overhead);

  const peak = peakBytes(spec, binding, load, host.threads);
  const fits = peak <= host.memoryBytes;
  return {
    shards: jobs.length,
    bytes: sourcesOf(ingested).reduce((sum, { bytes }) => sum + bytes, 0),
    rows: {
      read: jobs.reduce((sum, { rows }) => sum + rows, 0),
      training: Math.round(expectedSplit(binding, load.rows).trainRows),
    },
    tasks,
    stages,
    peakBytes: Math.round(peak),
    fits,
    fractionThatFits: fits
      ? undefined
      : fractionThatFits(spec, binding, load, host.threads, host.memoryBytes),
    seconds: START_SECONDS + wallSeconds(host.workers, 0, true),
    azure: {
      instances: azure.instances,
      seconds: wallSeconds(azure.instances, RATES.secondsPerActivity, false),
      gbSeconds: azure.instanceGb * billedSeconds,
    },
  };
}

function readSeconds(jobs: IngestJob[], columns: number): number {
  const ofShard = ({ plan }: IngestJob): number =>
    plan.format === 'parquet'
      ? plan.rows * columns * RATES.secondsPerCell
      : plan.shard.bytes * RATES.secondsPerTextByte;
  return jobs.reduce((sum, job) => sum + ofShard(job) + (columns > 0 ? 1 : 0.25) * RATES.secondsPerShard, 0);
}

function trainingStages(spec: Spec, binding: Binding, load: Load): RunEstimate['stages'] {
  const { trainRows, folds } = expectedSplit(binding, load.rows);
  const train = { stage: 'train', tasks: 0, coreSeconds: 0 };
  const refit = { stage: 'refit', tasks: spec.experiments.length, coreSeconds: 0 };
  spec.experiments.forEach(({ search }, index) => {
    const whole = familyCosts(spec, binding, index, trainRows);
    refit.coreSeconds += Math.max(...whole.map(({ seconds }) => seconds));
    if (folds === 0) return;
    const foldRows = trainRows * (1 - 1 / folds);
    const candidates = whole.reduce((sum, { members }) => sum + members.length, 0);
    for (const round of planRounds(search, candidates, foldRows)) {
      const families = familyCosts(spec, binding, index, foldRows * round.fraction);
      const going = Math.min(families.length, round.candidates);
      train.tasks += folds * going;
      train.coreSeconds +=
        (folds * going * families.reduce((sum, { seconds }) => sum + seconds, 0)) / families.length;
    }
  });
  if (spec.checks) refit.coreSeconds *= 1 + CHECK_SHARE_OF_REFIT;
  return [train, refit];
}
