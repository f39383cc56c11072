// From chunks of rows to buckets of whole series.

import { tidiableColumns } from '../../experiment/tidying.js';
import { bucketsFor, readBucket, runsOfShards } from '../../features/buckets.js';
import { tidied } from '../../forecast/attempt.js';
import { takeCensus } from '../../forecast/census.js';
import type { DealtSeries } from '../../forecast/series/dealer.js';
import { seriesDealer } from '../../forecast/series/dealer.js';
import { joinCoverage } from '../../forecast/series/events.js';
import { gather } from '../../forecast/series/gather.js';
import { placesOf } from '../../forecast/series/places.js';
import { type Span, spanOf } from '../../forecast/series/span.js';
import type { ForecastColumns } from '../../forecast/settle-reading.js';
import { type SettledReading, settleReading } from '../../forecast/settle-reading.js';
import type { Frame } from '../../model/frame.js';
import type { ForecastSpec } from '../../spec/forecast.js';
import { type ChunkSummary, unpackChunk } from '../../table/chunks/chunk.js';
import type { DayCounts } from '../../table/chunks/window.js';
import { type Job, jobFor } from '../engine/job-results.js';
import { jobsOf } from '../engine/plans.js';
import { shelfIn } from '../engine/shelf.js';
import { countRows, requireRows } from '../stages/assemble.js';
import type { SurveyPlan } from '../stages/bind-and-survey.js';
import type { JobRunner, RunContext } from '../stages/context.js';
import { type IngestPlan, planIngest } from '../stages/ingest.js';
import type { PlanOne } from './plans.js';
import { type ForecastJob, keep, stageOf } from './plans.js';

export interface DealSettings extends SettledReading {
  buckets: number;
}

/** Of events, this many chunks show enough. */
const SAMPLED_CHUNKS = 4;
const FRAME_ROWS = 2 ** 19;

export const forecastOf = ({ spec }: RunContext, experiment: number): ForecastSpec =>
  spec.experiments[experiment].forecast as ForecastSpec;

export const fieldOf = (experiment: number): string => `experiments[${experiment}].forecast`;

async function* framesOf(
  { run, plans, jobResults, access }: RunContext,
  chunks: Required<Job>[],
): AsyncIterable<Frame> {
  const { extraction } = (await plans.get<IngestPlan>(run.runId, 'ingest')).binding;
  for (const job of chunks) {
    access.signal?.throwIfAborted();
    const summary = await jobResults.read<ChunkSummary>(job);
    const { numbers, categories } = unpackChunk(
      await jobResults.readAttachment(job),
      summary,
      extraction.categories.length,
    );
    for (let from = 0; from < summary.rows; from += FRAME_ROWS) {
      const to = Math.min(summary.rows, from + FRAME_ROWS);
      const codesOf = (at: number) => ({
        ...categories[at],
        codes: new Int32Array(categories[at].codes.subarray(from, to)),
      });
      yield {
        rows: to - from,
        numbers: new Map(
          extraction.numbers.map((column, at) => [column, new Float64Array(numbers[at].subarray(from, to))]),
        ),
        categories: new Map(extraction.categories.map((column, at) => [column, codesOf(at)])),
      };
    }
  }
}

/** No task holds all the series, so a table of any size is read whole. */
export async function planReading(context: RunContext): Promise<IngestPlan> {
  const { spec, run, plans, jobResults, memoryBytes } = context;
  const surveyed = await plans.get<SurveyPlan>(run.runId, 'survey');
  const days = await jobResults.readAll<DayCounts>(jobsOf(surveyed));
  const fit = { memoryMegabytes: Math.round(memoryBytes / 2 ** 20) };
  return { ...(await planIngest(spec, surveyed, days, new Date(run.createdAt))), fit };
}

export const planDeals: PlanOne<DealSettings> = async (context, experiment) => {
  const { spec, run, plans, jobResults } = context;
  const ingested = await plans.get<IngestPlan>(run.runId, 'ingest');
  const summaries = await jobResults.readAll<ChunkSummary>(jobsOf(ingested));
  const counts = countRows(ingested.binding, summaries);
  requireRows(spec, counts);
  const chunks = jobsOf(ingested)
    .map(({ output, attachment }, index) => ({ output, attachment, rows: summaries[index].rows }))
    .filter(({ rows }) => rows > 0);
  const spread = Array.from(
    { length: SAMPLED_CHUNKS },
    (_, at) => chunks[Math.round((at * (chunks.length - 1)) / (SAMPLED_CHUNKS - 1))],
  );
  const columns = ingested.binding.forecasts?.[experiment] as ForecastColumns;
  const forecast = forecastOf(context, experiment);
  const seen = forecast.aggregate && columns.texts.length === 0 ? [...new Set(spread)] : chunks;
  const reading = await settleReading(
    () => framesOf(context, seen),
    { ...columns, tidiable: tidiableColumns(ingested.binding) },
    forecast,
    fieldOf(experiment),
  );
  const { gathering, tidyings, calendar, slots } = reading;
  const { width } = placesOf(gathering);
  const dealt = gathering.aggregate ? Math.min(slots, counts.sampled) : counts.sampled;
  const buckets =
    gathering.series.length === 0
      ? 1
      : bucketsFor(Math.max(dealt * width, slots * (1 + gathering.known.length)));
  const jobs = runsOfShards(chunks, width).map((own, index) => ({
    ...jobFor('deal', [
      own.map(({ output }) => output),
      gathering,
      tidyings.map(({ codes, ...rest }) => [rest, codes?.map(([code]) => code)]),
      gathering.aggregate && calendar,
      buckets,
    ]),
    chunks: own,
    label: `deal ${index + 1}`,
  }));
  return { own: { ...reading, buckets }, jobs };
};

export const deal: JobRunner<ForecastJob> = async (context, { output, experiment, chunks = [] }) => {
  const { own } = await stageOf<DealSettings>(context, 'deal', experiment);
  const shelf = shelfIn(context.store.blobs);
  const dealer = seriesDealer(own, (part, bytes) => shelf.put(output, part, bytes));
  for await (const frame of tidied(framesOf(context, chunks), own.tidyings)) dealer.add(frame);
  return { value: await dealer.finish() };
};

export interface GatherSettings {
  span?: Span;
  undated: number;
}

export const planGather: PlanOne<GatherSettings> = async (context, experiment) => {
  const { own, jobs: deals } = await stageOf<DealSettings>(context, 'deal', experiment);
  const results = await context.jobResults.readAll<DealtSeries>(deals);
  const coverage = joinCoverage(results.map((result) => result.coverage));
  const span = own.gathering.aggregate && spanOf(coverage, own.calendar);
  const inputs = [deals.map(({ output }) => output), own.calendar, forecastOf(context, experiment).horizon];
  const jobs = Array.from({ length: own.buckets }, (_, bucket) => ({
    ...jobFor('series', [...inputs, bucket]),
    bucket,
    label: `bucket ${bucket + 1}`,
  }));
  return { own: { span, undated: results.reduce((sum, { undated }) => sum + undated, 0) }, jobs };
};

export const gatherBucket: JobRunner<ForecastJob> = async (context, job) => {
  const { experiment, bucket = 0 } = job;
  const { own, jobs } = await stageOf<DealSettings>(context, 'deal', experiment);
  const { span } = (await stageOf<GatherSettings>(context, 'gather', experiment)).own;
  const results = await context.jobResults.readAll<DealtSeries>(jobs);
  const deals = jobs.map(({ output }, index) => ({ name: output, value: results[index] }));
  const { gathering, calendar } = own;
  const { horizon } = forecastOf(context, experiment);
  const batch = await readBucket(shelfIn(context.store.blobs), deals, bucket);
  const { panel, findings } = gather(batch, { gathering, calendar, horizon, span });
  await keep(context, job, 'panel', panel);
  return { value: takeCensus(panel, horizon, findings, gathering.series.length + gathering.traits.length) };
};
