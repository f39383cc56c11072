// Holds the spec against the run's table. Under a window, learns which days each shard has.

import { type Binding, bindSpec } from '../../experiment/binding.js';
import type { Source } from '../../source/source.js';
import { narrowPlan } from '../../source/typing/layout.js';
import type { ShardPlan, TableLayout } from '../../source/typing/types.js';
import type { Spec } from '../../spec/schema.js';
import { badSpec } from '../../support/errors.js';
import { countShardDays } from '../../table/chunks/extract.js';
import { projectionOf } from '../../table/chunks/extraction.js';
import { bindProjection } from '../../table/sql/projection.js';
import { type Job, jobFor } from '../engine/job-results.js';
import type { Plan } from '../engine/plans.js';
import { withStaging } from '../engine/staged-parts.js';
import { type ChampionVersion, findChampions } from '../retrain/champions.js';
import { batchByShard } from './batches.js';
import type { JobRunner, Planner } from './context.js';
import { tableOfRun } from './related.js';
import type { LaidOut } from './source-layout.js';

export interface SurveyJob extends Job {
  plan: ShardPlan;
  timeColumn: string;
}

/** When there are tasks, there is one job for each of the layout's shards, in order. */
export interface SurveyPlan extends Plan<SurveyJob> {
  source: Source;
  /** Its plans lack the columns, which they all share and which would be stored once for each. */
  layout: Omit<TableLayout, 'plans'> & { plans: Omit<ShardPlan, 'columns'>[] };
  binding: Binding;
  lineage?: LaidOut['lineage'];
  /** For each experiment, the model in service. */
  champions?: (ChampionVersion | null)[];
}

export const bind: Planner = async (context) => {
  const plan = await planSurvey(context.spec, await tableOfRun(context));
  const found = await findChampions(context, plan.binding);
  return { stage: 'survey', plan: { ...plan, ...found }, ...(plan.binding.forecasts && { forecasts: true }) };
};

export async function planSurvey(
  spec: Spec,
  { source, layout, relations, lineage }: LaidOut,
): Promise<SurveyPlan> {
  const binding = await bindSpec(spec, layout, relations);
  const { timeColumn } = layout;
  const bound = {
    source,
    binding,
    lineage,
    layout: { ...layout, plans: layout.plans.map(({ columns: _, ...plan }) => plan) },
  };
  if (!source.from && !source.to && !spec.source.lastMonths) return { ...bound, tasks: [] };
  if (!timeColumn)
    throw badSpec('source.timeColumn', 'is needed, to say which column the window applies to.');
  const { needed } = await bindProjection(layout.columns, projectionOf(binding.extraction));
  const jobs = layout.plans.map((plan) => {
    const whole = { ...plan, columns: layout.columns };
    const job = jobFor('days', [narrowPlan(whole, [timeColumn]), timeColumn]);
    return { ...job, plan: withStaging(narrowPlan(whole, [...needed, timeColumn])), timeColumn };
  });
  return { ...bound, tasks: batchByShard(jobs, ({ plan }) => plan.shard) };
}

export const survey: JobRunner<SurveyJob> = async ({ access }, { plan, timeColumn }) => ({
  value: await countShardDays(plan, timeColumn, access),
});
