// Draws training rows from each bucket, fits the learners once for each cut, and forecasts each bucket in each window.

import { type Census, joinCensuses } from '../../forecast/census.js';
import { type Settled, settleSetup } from '../../forecast/settle-setup.js';
import type { Cells } from '../../forecast/train/fits.js';
import { aimOf, membersFor } from '../../forecast/train/weigh.js';
import { byKind } from '../../model/forecast/blend.js';
import type { Kind } from '../../model/forecast/history.js';
import type { Learnt } from '../../model/forecast/members.js';
import type { View } from '../../model/forecast/rows.js';
import { concatenated } from '../../support/arrays.js';
import { counted } from '../../support/format.js';
import { mapSettled } from '../../support/parallel.js';
import { jobFor } from '../engine/job-results.js';
import type { JobRunner, RunContext } from '../stages/context.js';
import type { PlanOne } from './plans.js';
import { type ForecastJob, keep, kept, panelIn, settledOf, stageOf } from './plans.js';
import { type DealSettings, fieldOf, forecastOf, type GatherSettings } from './series.js';

const PARALLEL_READS = 8;

/** The backtests' windows, and last the forecast itself, which cuts nothing off. */
const windowsOf = ({ windows }: Settled): Settled['windows'] => [...windows, { cut: 0, steps: 0, fit: 0 }];

const cutsOf = (settled: Settled): number[] => [...new Set(windowsOf(settled).map(({ fit }) => fit))];

const cutInWords = (cut: number): string =>
  cut === 0 ? 'all the history' : `all but ${counted(cut, 'period')}`;

export const planDraws: PlanOne<Settled> = async (context, experiment) => {
  const { spec, jobResults } = context;
  const { own: reading } = await stageOf<DealSettings>(context, 'deal', experiment);
  const { own, jobs: buckets } = await stageOf<GatherSettings>(context, 'gather', experiment);
  const census = joinCensuses(await jobResults.readAll<Census>(buckets));
  const asked = { forecast: forecastOf(context, experiment), metric: spec.experiments[experiment].metric };
  const settled = await settleSetup(reading, census, own.span, asked, fieldOf(experiment));
  const jobs = buckets.map(({ output, bucket = 0 }) => ({
    ...jobFor('draw', [output, settled.setup, settled.rates, cutsOf(settled), settled.commonEnd, spec.seed]),
    bucket,
    label: `bucket ${bucket + 1}`,
  }));
  return { own: settled, jobs };
};

export const draw: JobRunner<ForecastJob> = async (context, job) => {
  const settled = await settledOf(context, job.experiment);
  const panel = await panelIn(context, job.experiment, job.bucket);
  const data = { panel, setup: settled.setup, seed: context.spec.seed };
  for (const cut of cutsOf(settled)) {
    const drawing = { cut, commonEnd: cut > 0 ? settled.commonEnd : undefined, rates: settled.rates };
    await keep(context, job, `cut${cut}`, (await context.compute.run('drawSeries', data, drawing)).value);
  }
  return { value: {} };
};

export const planFits: PlanOne = async (context, experiment) => {
  const { own: settled, jobs: draws } = await stageOf<Settled>(context, 'draw', experiment);
  const jobs = cutsOf(settled).map((cut) => ({
    ...jobFor('learnt', [draws.map(({ output }) => output), cut, aimOf('steady', settled.metric)]),
    cut,
    label: cutInWords(cut),
  }));
  return { jobs };
};

export const fit: JobRunner<ForecastJob> = async (context, { experiment, cut }) => {
  const { own, jobs } = await stageOf<Settled>(context, 'draw', experiment);
  const parts = await mapSettled(jobs, PARALLEL_READS, (job) => kept<Cells>(context, job, `cut${cut}`));
  const joined = (kind: Kind, view: View): Float32Array =>
    concatenated(
      parts.map((part) => part[kind][view]),
      Float32Array,
    );
  const cells = byKind((kind) => ({ ahead: joined(kind, 'ahead'), direct: joined(kind, 'direct') }));
  const data = { cells, setup: own.setup, seed: context.spec.seed };
  const aims = byKind((kind) => aimOf(kind, own.metric));
  return { value: (await context.compute.run('learnSeries', data, aims)).value };
};

export async function learntAt(
  context: RunContext,
  experiment: number,
  cut: number,
): Promise<Record<Kind, Learnt>> {
  const { jobs } = await stageOf(context, 'learn', experiment);
  return context.jobResults.read(jobs.find((job) => job.cut === cut) as ForecastJob);
}

export const planBacktests: PlanOne = async (context, experiment) => {
  const settled = await settledOf(context, experiment);
  const { jobs: buckets } = await stageOf(context, 'gather', experiment);
  const { jobs: fits } = await stageOf(context, 'learn', experiment);
  const jobs = windowsOf(settled).flatMap((window) =>
    buckets.map(({ output, bucket = 0 }) => ({
      ...jobFor('trial', [output, fits.find(({ cut }) => cut === window.fit)?.output, window]),
      bucket,
      cut: window.cut,
      label: `bucket ${bucket + 1} from ${cutInWords(window.cut)}`,
    })),
  );
  return { jobs };
};

export const backtest: JobRunner<ForecastJob> = async (context, job) => {
  const { experiment, bucket } = job;
  const settled = await settledOf(context, experiment);
  const [window] = windowsOf(settled).filter(({ cut }) => cut === job.cut);
  const learnt = await learntAt(context, experiment, window.fit);
  const teams = byKind((kind) => ({
    members: membersFor(kind, settled.rates.direct > 0),
    learnt: learnt[kind],
  }));
  const panel = await panelIn(context, experiment, bucket);
  const data = { panel, setup: settled.setup, teams, seed: context.spec.seed };
  const attempt = { ...window, seen: window.fit > 0 ? settled.commonEnd - window.fit : undefined };
  await keep(context, job, 'trial', (await context.compute.run('backtestSeries', data, attempt)).value);
  return { value: {} };
};
