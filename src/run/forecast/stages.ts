// A forecast's one planner and one worker. Each serves whichever of its stages is due.

import { mapSettled } from '../../support/parallel.js';
import { FORECAST_TASK_BYTES } from '../estimate/forecast.js';
import type { JobRunner, Planner } from '../stages/context.js';
import { backtest, draw, fit, planBacktests, planDraws, planFits } from './backtests.js';
import { blend, planBlend } from './blend.js';
import type { PlanOne } from './plans.js';
import { FORECAST_STAGES, type ForecastJob, type ForecastStage } from './plans.js';
import { deal, gatherBucket, planDeals, planGather, planReading } from './series.js';

const STAGES: Record<ForecastStage, [PlanOne<unknown>, JobRunner<ForecastJob>]> = {
  deal: [planDeals, deal],
  gather: [planGather, gatherBucket],
  draw: [planDraws, draw],
  learn: [planFits, fit],
  backtest: [planBacktests, backtest],
  blend: [planBlend, blend],
};

export const planForecast: Planner = async (context, after) => {
  const lanes = Math.max(1, Math.floor(context.memoryBytes / FORECAST_TASK_BYTES) - 1);
  if (after === undefined) return { stage: 'ingest', plan: { ...(await planReading(context)), lanes } };
  const stage = FORECAST_STAGES[FORECAST_STAGES.indexOf(after as ForecastStage) + 1];
  if (!stage) return undefined;
  const { experiments } = context.spec;
  const planned = await mapSettled([...experiments.keys()], 1, (index) => STAGES[stage][0](context, index));
  const tasks = planned.flatMap(({ jobs }, experiment) =>
    jobs.map(({ label, ...job }) => ({
      label: `${experiments[experiment].name}: ${label}`,
      jobs: [{ ...job, stage, experiment }],
    })),
  );
  return { stage, plan: { tasks, experiments: planned.map(({ own }) => own), lanes } };
};

export const runForecastJob: JobRunner<ForecastJob> = (context, job) => STAGES[job.stage][1](context, job);
