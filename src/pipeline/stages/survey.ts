// Makes one table of the shards and holds the spec against it. Under a window, learns which days each shard has.
import { posix } from 'node:path';
import { BrokenShardError } from '../../data/faults.js';
import { narrowPlan, resolveLayout } from '../../data/layout.js';
import { isOutsideWindow } from '../../data/partitions.js';
import type { Source } from '../../data/source.js';
import type { Shard, ShardPlan, ShardProfile, TableLayout } from '../../data/types.js';
import { type Binding, bindSpec } from '../../dataset/binding.js';
import { surveyShard } from '../../dataset/extract.js';
import { type DayCounts, monthNamed, monthOf, monthsEnding, newestRealMonth } from '../../dataset/window.js';
import type { Spec } from '../../spec/schema.js';
import { fieldError } from '../../support/errors.js';
import { batchByShard } from '../batches.js';
import type { JobRunner, Planner } from '../context.js';
import { jobsOf, type Plan } from '../plans.js';
import { type Job, jobFor } from '../work.js';
import { type InspectPlan, withWindow } from './inspect.js';

export interface SurveyJob extends Job {
  plan: ShardPlan;
  timeColumn: string;
}

export type Survey = DayCounts & { broken?: string };

/** When there are tasks, there is one job for each of the layout's shards, in order. */
export interface SurveyPlan extends Plan<SurveyJob> {
  source: Source;
  layout: TableLayout;
  binding: Binding;
}

export const bind: Planner = async ({ spec, run, plans, work }) => {
  const inspected = await plans.get<InspectPlan>(run.runId, 'inspect');
  const jobs = jobsOf(inspected);
  const profiles = await work.readAll<ShardProfile>(jobs);
  const shards = jobs.map(({ shard }) => shard);
  return {
    stage: 'survey',
    plan: await planSurvey(spec, inspected.source, shards, profiles, new Date(run.createdAt)),
  };
};

export async function planSurvey(
  spec: Spec,
  listed: Source,
  shards: Shard[],
  profiles: ShardProfile[],
  now: Date,
): Promise<SurveyPlan> {
  const { source, kept } = narrowByFolders(spec, listed, shards, profiles, now);
  const layout = resolveLayout(
    kept.map((index) => shards[index]),
    kept.map((index) => profiles[index]),
    source,
  );
  const binding = await bindSpec(spec, layout);
  const { timeColumn } = layout;
  if (!source.from && !source.to && !spec.source.lastMonths) return { source, layout, binding, tasks: [] };
  if (!timeColumn)
    throw fieldError(
      'bad-spec',
      'source.timeColumn',
      'is needed, to say which column the window applies to.',
    );
  const jobs = layout.plans.map((whole) => {
    const plan = narrowPlan(whole, [timeColumn]);
    return { ...jobFor('days', [plan, timeColumn, source.skipBroken]), plan, timeColumn };
  });
  return { source, layout, binding, tasks: batchByShard(jobs, ({ plan }) => plan.shard) };
}

/** When folders name every shard's month, the last months of data are known without reading a row. */
function narrowByFolders(
  spec: Spec,
  source: Source,
  shards: Shard[],
  profiles: ShardProfile[],
  now: Date,
): { source: Source; kept: number[] } {
  const all = { source, kept: [...shards.keys()] };
  const { lastMonths } = spec.source;
  if (!lastMonths || source.from || shards.some(({ month }) => !month)) return all;
  const months = shards.map(({ month }) => monthNamed(month as string));
  const newest = newestRealMonth(
    months.map((month, index) => [month, profiles[index].rows]),
    monthOf(now.getTime() / 1000),
  );
  if (newest === undefined) return all;
  const windowed = withWindow(source, monthsEnding(newest, lastMonths));
  const folderOf = ({ uri }: Shard): string => posix.dirname(uri.replaceAll('\\', '/'));
  return {
    source: windowed,
    kept: all.kept.filter((index) => !isOutsideWindow(folderOf(shards[index]), windowed)),
  };
}

export const survey: JobRunner<SurveyJob> = async ({ spec, access }, { plan, timeColumn }) => {
  try {
    return { value: await surveyShard(plan, timeColumn, access) };
  } catch (error) {
    if (!spec.source.skipBroken || !(error instanceof BrokenShardError)) throw error;
    return { value: { days: [], undated: 0, broken: error.reason } satisfies Survey };
  }
};
