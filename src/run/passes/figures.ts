// What a large run's passes add to an experiment's result, in place of the figures of its sample.

import type { Scores } from '../../judge/metrics/types.js';
import { scoresFrom } from '../../passes/holdout-sums.js';
import { GAP, HOLDOUT, TRAIN } from '../../split/holdout.js';
import { sumOver } from '../../support/arrays.js';
import { counted, formatCount, formatScore } from '../../support/format.js';
import type { Warning } from '../../support/warning.js';
import type { Job } from '../engine/job-results.js';
import type { ExperimentResult, RowCounts } from '../records/result.js';
import type { RunContext } from '../stages/context.js';
import type { IngestPlan } from '../stages/ingest.js';
import { trainingPlanOf } from '../stages/training-plan.js';
import type { Counted } from './finish.js';
import { passesPlanOf, passJob, roundsTaken, totalOf } from './plan.js';

export interface PassesFigures {
  /** The job whose result is the model. */
  model: Required<Job>;
  run: Pick<RowCounts, 'sampled' | 'train' | 'holdout' | 'gap'>;
  latest?: number;
  warnings: Warning[];
  /** The fields of the result that change. */
  amend(result: Omit<ExperimentResult, 'model'>): Omit<ExperimentResult, 'model'>;
}

export async function figuresOfPasses(context: RunContext, experiment: number): Promise<PassesFigures> {
  const plan = await passesPlanOf(context);
  const { fit } = await context.plans.get<IngestPlan>(context.run.runId, 'ingest');
  const own = [...plan.tracks.keys()].filter((track) => plan.tracks[track].experiment === experiment);
  const jobs = plan.groups.map((_, group) => passJob(plan, 'holdout', own[0], 0, group));
  const [counts, sums] = [await context.jobResults.readAll<Counted>(jobs), await totalOf(context, jobs)];
  const [train, holdout, gap] = [TRAIN, HOLDOUT, GAP].map((side) =>
    sumOver(counts, ({ sides }) => sides[side]),
  );
  const rows = {
    train: sumOver(counts, (counted) => counted.train),
    holdout: sumOver(counts, (counted) => counted.holdout),
  };
  const taken = await roundsTaken(context);
  const rounds = Math.max(...own.map((track) => taken[track]));
  const times = counts.flatMap(({ latest }) => latest ?? []);
  const unused = train + holdout - rows.train - rows.holdout;
  const isGrouped = ['group', 'time'].includes((await trainingPlanOf(context)).split.by);

  function amend(result: Omit<ExperimentResult, 'model'>): Omit<ExperimentResult, 'model'> {
    const { metric, classes = [], interval, rows: sampleRows } = result;
    const size = sums.length / 3;
    const [whole, ofSample, ofBaseline] = [0, 1, 2].map((at) =>
      size === 0
        ? { holdout: {} as Scores }
        : scoresFrom(
            sums.subarray(at * size, (at + 1) * size),
            sums.subarray(2 * size),
            classes.length,
            metric,
          ),
    );
    const [score, sampleScore] = [whole.holdout[metric] ?? null, ofSample.holdout[metric] ?? null];
    // More rows narrow the sample's interval by the square root of their number, unless they only fill its groups.
    const narrowed = (end: number): number =>
      Number(score) +
      (end - Number(result.holdout[metric])) * (isGrouped ? 1 : Math.sqrt(sampleRows.holdout / rows.holdout));
    const gain =
      score === null
        ? ''
        : ` The extra rows moved the holdout's ${metric} from ${formatScore(sampleScore)} to ${formatScore(score)}.`;
    return {
      ...result,
      ...whole,
      rows,
      interval:
        interval && score !== null
          ? { ...interval, low: narrowed(interval.low), high: narrowed(interval.high) }
          : undefined,
      baseline: { ...result.baseline, holdout: ofBaseline.holdout[metric] ?? null },
      blend: result.blend?.map((member, at) => ({
        ...member,
        params: plan.tracks[own[at]].candidate.params,
      })),
      passes: { memoryMegabytes: fit.memoryMegabytes, rounds, sampleRows, sampleScore },
      inferred: [
        ...result.inferred,
        `Rows: too many for ${formatCount(fit.memoryMegabytes)} MB. The search, encoders, threshold, intervals, checks, plots and promotion saw a sample of ${formatCount(sampleRows.train)} training and ${formatCount(sampleRows.holdout)} held-out rows.`,
        `Passes: the model was trained on all ${formatCount(rows.train)} training rows in ${counted(rounds, 'round')}, and scored on all ${formatCount(rows.holdout)} held out.${gain}`,
      ],
    };
  }

  const message = `Of all the rows, ${formatCount(unused)} were left out, as their target or weight is missing, or their class is too rare to be in the sample.`;
  return {
    model: passJob(plan, 'join', own[0]),
    run: { sampled: train + holdout + gap, train, holdout, gap: gap || undefined },
    latest: times.length > 0 ? times.reduce((a, b) => Math.max(a, b)) : undefined,
    warnings: unused > 0 ? [{ code: 'unusable-target', message }] : [],
    amend,
  };
}
