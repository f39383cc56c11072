// The stages of a forecast, and what their plans carry from one to the next.
import { getPart, putPart } from '../../features/buckets.js';
import { withTraits } from '../../forecast/series/places.js';
import type { Settled } from '../../forecast/settle-setup.js';
import type { Panel } from '../../model/forecast/panel.js';
import type { Job } from '../engine/job-results.js';
import { jobsOf, type Plan } from '../engine/plans.js';
import { shelfIn } from '../engine/shelf.js';
import type { RunContext } from '../stages/context.js';

/** In order. Each is planned once the one before it has ended. */
export const FORECAST_STAGES = ['deal', 'gather', 'draw', 'learn', 'backtest', 'blend'] as const;
export type ForecastStage = (typeof FORECAST_STAGES)[number];

export interface ForecastJob extends Job {
  stage: ForecastStage;
  experiment: number;
  bucket?: number;
  /** How many of each series' last periods it must not see. */
  cut?: number;
  /** Those that it deals. */
  chunks?: Required<Job>[];
}

/** `experiments` has what the planner settled for each. */
export interface ForecastPlan<Own = undefined> extends Plan<ForecastJob> {
  experiments: Own[];
}

/** Plans one experiment's part of a stage: what it settles for the later ones, and a task for each job. */
export type PlanOne<Own = undefined> = (
  context: RunContext,
  experiment: number,
) => Promise<{ own?: Own; jobs: (Omit<ForecastJob, 'stage' | 'experiment'> & { label: string })[] }>;

/** One experiment's part of a stage's plan. */
export async function stageOf<Own = undefined>(
  { run, plans }: RunContext,
  stage: ForecastStage,
  experiment: number,
): Promise<{ own: Own; jobs: ForecastJob[] }> {
  const plan = await plans.get<ForecastPlan<Own>>(run.runId, stage);
  return {
    own: plan.experiments[experiment],
    jobs: jobsOf(plan).filter((job) => job.experiment === experiment),
  };
}

export const settledOf = async (context: RunContext, experiment: number): Promise<Settled> =>
  (await stageOf<Settled>(context, 'draw', experiment)).own;

export const keep = ({ store }: RunContext, { output }: Job, part: string, content: object): Promise<void> =>
  putPart((name, bytes) => shelfIn(store.blobs).put(output, name, bytes), part, content);

export const kept = <Content>({ store }: RunContext, { output }: Job, part: string): Promise<Content> =>
  getPart<Content>(shelfIn(store.blobs), output, part);

/** A bucket's series, as the model sees them. */
export async function panelIn(context: RunContext, experiment: number, bucket = 0): Promise<Panel> {
  const { gathering, setup } = await settledOf(context, experiment);
  const { jobs } = await stageOf(context, 'gather', experiment);
  return withTraits(await kept<Panel>(context, jobs[bucket], 'panel'), gathering, setup.traits);
}

export async function* panelsOf(context: RunContext, experiment: number): AsyncIterable<Panel> {
  const { jobs } = await stageOf(context, 'gather', experiment);
  for (const { bucket } of jobs) yield await panelIn(context, experiment, bucket);
}
