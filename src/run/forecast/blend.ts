// Joins the buckets' backtests, and settles the blend, its scores and its pictures.

import { drawPictures } from '../../forecast/pictures.js';
import { type Judgement, judge } from '../../forecast/train/judge.js';
import { joinTrials, type Trial } from '../../forecast/train/trial.js';
import { membersFor } from '../../forecast/train/weigh.js';
import { blendPaths, byKind } from '../../model/forecast/blend.js';
import { USUAL_LEVEL } from '../../model/forecast/intervals.js';
import { mapSettled } from '../../support/parallel.js';
import { jobFor } from '../engine/job-results.js';
import type { ForecastPictures } from '../records/forecast.js';
import type { JobRunner } from '../stages/context.js';
import type { PlanOne } from './plans.js';
import { type ForecastJob, kept, panelsOf, settledOf, stageOf } from './plans.js';

export interface Blended extends Omit<Judgement, 'paths' | 'steps'> {
  pictures: ForecastPictures;
  /** The series that are mostly zeros now. */
  sparse: number;
}

const PARALLEL_READS = 8;

export const planBlend: PlanOne = async (context, experiment) => {
  const { jobs } = await stageOf(context, 'backtest', experiment);
  const { metric } = await settledOf(context, experiment);
  return { jobs: [{ ...jobFor('blend', [jobs.map(({ output }) => output), metric]), label: 'blend' }] };
};

export const blend: JobRunner<ForecastJob> = async (context, { experiment }) => {
  const settled = await settledOf(context, experiment);
  const { setup, gathering, metric, windows, commonEnd, rates, census } = settled;
  const { jobs } = await stageOf(context, 'backtest', experiment);
  const trialAt = async (cut: number): Promise<Trial> => {
    const own = jobs.filter((job) => job.cut === cut);
    return joinTrials(await mapSettled(own, PARALLEL_READS, (job) => kept<Trial>(context, job, 'trial')));
  };
  const trials = await mapSettled(windows, 1, ({ cut }) => trialAt(cut));
  const members = byKind((kind) => membersFor(kind, rates.direct > 0));
  const { paths, steps, ...judged } = judge(trials, {
    horizon: setup.horizon,
    metric,
    members,
    seen: commonEnd - (windows[0]?.cut ?? 0),
    seed: context.spec.seed,
  });

  const ahead = await trialAt(0);
  const drawn = await drawPictures(panelsOf(context, experiment), {
    ...gathering,
    setup,
    lastPeriod: census.ends[census.ends.length - 1][0],
    forecast: blendPaths(ahead, judged.blends, setup.horizon, USUAL_LEVEL),
    backtest: paths && { cut: windows[0].cut, trial: trials[0], paths },
  });
  const pictures = { isDated: setup.calendar.unit !== 'numbers', level: USUAL_LEVEL, steps, ...drawn };
  const sparse = ahead.outlooks.filter((outlook) => outlook?.kind === 'sparse').length;
  return { value: { ...judged, pictures, sparse } satisfies Blended };
};
