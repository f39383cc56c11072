// Decides which shards hold rows of the window, and turns each into a chunk.

import type { Binding } from '../../experiment/binding.js';
import type { SourceVersion } from '../../model/model.js';
import { narrowPlan, warningsAbout } from '../../source/typing/layout.js';
import type { ShardPlan } from '../../source/typing/types.js';
import type { Spec } from '../../spec/schema.js';
import { fieldError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { DAY_SECONDS, monthAt, toWallTime } from '../../support/wall-time.js';
import type { Warning } from '../../support/warning.js';
import { packChunk } from '../../table/chunks/chunk.js';
import { extractChunk } from '../../table/chunks/extract.js';
import { numberCount, projectionOf } from '../../table/chunks/extraction.js';
import type { Cutting } from '../../table/chunks/pieces.js';
import {
  clipWindow,
  type DayCounts,
  daysInside,
  describeWindow,
  emptyMonths,
  monthsEnding,
  newestRealMonth,
  rowsByMonth,
  statedWindow,
  type Window,
} from '../../table/chunks/window.js';
import { bindProjection } from '../../table/sql/projection.js';
import { besideJob, type Job, jobFor, withAttachment } from '../engine/job-results.js';
import { jobsOf, type Plan } from '../engine/plans.js';
import { withStaging } from '../engine/staged-parts.js';
import { batchByShard } from './batches.js';
import type { SurveyPlan } from './bind-and-survey.js';
import type { JobRunner } from './context.js';
import { filesOf } from './source-layout.js';

export interface IngestJob extends Required<Job> {
  plan: ShardPlan;
  window?: Required<Window>;
  /** About how many of the shard's rows are inside the window. */
  rows: number;
}

export interface Fit {
  memoryMegabytes: number;
  /** Set when the run trains in passes: the share of its rows that its search sees. */
  share?: number;
  /** With that: the bytes of a row's long texts and of its classes' scores, which make its pieces shorter. */
  moreRowBytes?: number;
  /** How many tasks one process may run at once, where its memory has no room for one on each thread. */
  lanes?: { fits: number; light: number };
}

export interface IngestPlan extends Plan<IngestJob> {
  binding: Binding;
  champions: SurveyPlan['champions'];
  lineage?: SurveyPlan['lineage'];
  fit: Fit;
  skippedShards: number;
  warnings: Warning[];
}

/** `surveys` is empty when there is no window. */
export async function planIngest(
  spec: Spec,
  { source, layout, binding, champions, lineage }: SurveyPlan,
  surveys: DayCounts[],
  now: Date,
): Promise<Omit<IngestPlan, 'fit'>> {
  const { extraction } = binding;
  const { needed } = await bindProjection(layout.columns, projectionOf(extraction));
  const stated = source.from || source.to ? statedWindow(source) : undefined;
  const window = surveys.length === 0 ? undefined : (stated ?? newestMonths(spec, surveys, now));
  const jobs = layout.plans.flatMap((whole, index): IngestJob[] => {
    const clipped = window && clipWindow(window, surveys[index]);
    const rows = window
      ? daysInside(surveys[index], window).reduce((sum, day) => sum + day[1], 0)
      : whole.rows;
    if (rows === 0) return [];
    const plan = withStaging(narrowPlan({ ...whole, columns: layout.columns }, needed));
    return [
      {
        ...withAttachment(jobFor('chunk', [plan, extraction, clipped])),
        plan,
        window: clipped,
        rows,
      },
    ];
  });
  if (window && jobs.length === 0) throw emptyWindow(window, surveys);
  return {
    binding,
    champions,
    lineage,
    skippedShards: layout.skipped.length,
    warnings: [...warningsAbout(layout, needed), ...(window ? windowWarnings(window, surveys) : [])],
    tasks: batchByShard(jobs, ({ plan }) => plan.shard),
  };
}

/** The files that a run reads, and for each the end of the time that it reads from it. */
export function sourcesOf(ingested: Plan<IngestJob> & Pick<IngestPlan, 'lineage'>): SourceVersion[] {
  const jobs = jobsOf(ingested).toSorted((a, b) => (a.window?.to ?? 0) - (b.window?.to ?? 0));
  return (
    ingested.lineage?.sources ??
    filesOf(jobs.map(({ plan, window }) => ({ plan, before: window && toWallTime(window.to) })))
  );
}

function newestMonths({ source: { lastMonths = 1 } }: Spec, surveys: DayCounts[], now: Date): Window {
  const currentMonth = monthAt(now.getTime() / 1000);
  return monthsEnding(
    newestRealMonth(rowsByMonth(surveys.flatMap(({ days }) => days)), currentMonth) ?? currentMonth,
    lastMonths,
  );
}

function emptyWindow(window: Window, surveys: DayCounts[]): Error {
  const days = surveys
    .flatMap(({ days: own }) => own.map(([day]) => day * DAY_SECONDS))
    .sort((a, b) => a - b);
  const span =
    days.length === 0
      ? ''
      : ` The rows that were looked at run from ${toWallTime(days[0])} to ${toWallTime(days[days.length - 1])}.`;
  return fieldError(
    'empty-window',
    'source',
    `no row is inside the window (${describeWindow(window)}).${span} Change from and to.`,
  );
}

function windowWarnings(window: Window, surveys: DayCounts[]): Warning[] {
  const warnings: Warning[] = [];
  const present = new Set(
    surveys.flatMap((survey) => rowsByMonth(daysInside(survey, window)).map(([month]) => month)),
  );
  const empty = emptyMonths(window, present);
  if (empty.length > 0)
    warnings.push({
      code: 'empty-months',
      message: `These months of the window have no data: ${empty.join(', ')}.`,
    });
  const undated = surveys.reduce((sum, survey) => sum + survey.undated, 0);
  if (undated > 0)
    warnings.push({
      code: 'undated-rows',
      message: `Left out ${counted(undated, 'row')} with no time, which no window can hold.`,
    });
  return warnings;
}

/** A piece of a large run's rows takes at most about this much, as doubles. */
const PIECE_BYTES = 8 * 2 ** 20;

export const ingest: JobRunner<IngestJob> = async ({ run, plans, access, datasets, jobResults }, job) => {
  await datasets.makeRoom();
  const { binding, fit } = await plans.get<IngestPlan>(run.runId, 'ingest');
  const { extraction } = binding;
  // The scan cannot wait, so pieces are stored while it goes on.
  let stored: Promise<unknown> = Promise.resolve();
  const cutting: Cutting | undefined =
    fit.share === undefined
      ? undefined
      : {
          share: fit.share,
          pieceRows: Math.ceil(
            PIECE_BYTES /
              (8 * (numberCount(extraction) + extraction.categories.length) + (fit.moreRowBytes ?? 0)),
          ),
          stored: () => stored,
          onPiece(piece, index) {
            stored = Promise.all([
              stored,
              jobResults.ensure(besideJob(job, index), async () => ({
                value: {},
                attachment: packChunk(piece),
              })),
            ]);
            stored.catch(() => {});
          },
        };
  const { chunk, summary } = await extractChunk(job.plan, extraction, job.window, access, cutting);
  await stored;
  return { value: summary, attachment: packChunk(chunk) };
};
