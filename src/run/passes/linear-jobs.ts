// A round for a linear model: every group of pieces sums its rows, and one task takes a step from the totals.

import { addInto } from '../../judge/passes/holdout-sums.js';
import type { LinearRequest } from '../../judge/passes/linear.js';
import type { PassState } from '../../learn/learner.js';
import type { JobRunner, RunContext } from '../stages/context.js';
import { loadData } from '../stages/training-plan.js';
import { forEachPiece } from './pieces.js';
import {
  asAttachment,
  MOST_LINEAR_PASSES,
  type PassesPlan,
  type PassJob,
  passesPlanOf,
  passJob,
  readJsonAttachment,
  startOf,
  totalOf,
} from './plan.js';

async function requestAt(
  context: RunContext,
  plan: PassesPlan,
  { track, round }: PassJob,
): Promise<LinearRequest> {
  const { encoders, fitted } = await startOf(context, plan, track);
  const state =
    round > 1
      ? await readJsonAttachment<PassState>(context, passJob(plan, 'step', track, round - 1))
      : { model: fitted };
  return { candidate: plan.tracks[track].candidate, encoders, state };
}

export const sum: JobRunner<PassJob> = async (context, job) => {
  const plan = await passesPlanOf(context);
  const request = await requestAt(context, plan, job);
  let total: Float64Array = new Float64Array();
  await forEachPiece(context, plan, job, async ({ data }) => {
    if (data.train.length > 0)
      total = addInto(total, (await context.compute.run('sumLinear', data, request)).value);
  });
  return { value: {}, attachment: [new Uint8Array(total.slice().buffer)] };
};

export const step: JobRunner<PassJob> = async (context, job) => {
  const plan = await passesPlanOf(context);
  const totals = await totalOf(
    context,
    plan.groups.map((_, group) => passJob(plan, 'sum', job.track, job.round, group)),
  );
  const request = { ...(await requestAt(context, plan, job)), totals };
  const { value, warnings } = await context.compute.run(
    'stepLinear',
    await loadData(context, job.experiment),
    request,
  );
  const { isDone, ...state } = value;
  if (!isDone && job.round === MOST_LINEAR_PASSES) {
    const message = `A linear model was still improving after ${MOST_LINEAR_PASSES} passes over all the rows. Raise regParam, or give the run more memory.`;
    warnings.push({ code: 'not-converged', message });
  }
  return { value: { isDone, warnings }, attachment: asAttachment(state) };
};
