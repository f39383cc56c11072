// Looks for reasons to distrust each experiment's score.
import type { Candidate } from '../../spec/candidates.js';
import type { JobRunner, Planner } from '../context.js';
import { jobsOf, type Plan } from '../plans.js';
import { loadProblem, scoreInputs, studyOf } from '../study.js';
import { type Job, jobFor } from '../work.js';
import type { RefitPlan } from './refit.js';

interface CheckJob extends Job {
  experiment: number;
  candidate: Candidate;
}

/** One task for each experiment, in order, or none when checks are off. */
export type CheckPlan = Plan<CheckJob>;

export const screen: Planner = async (context) => {
  const study = await studyOf(context);
  const refits = context.spec.checks
    ? jobsOf(await context.plans.get<RefitPlan>(context.run.runId, 'refit'))
    : [];
  const tasks = refits.map(({ experiment, candidate }) => ({
    label: study.experiments[experiment].name,
    jobs: [{ ...jobFor('checks', [scoreInputs(study, experiment), candidate]), experiment, candidate }],
  }));
  return { stage: 'check', plan: { tasks } };
};

export const check: JobRunner<CheckJob> = async (context, { experiment, candidate }) => {
  const { value } = await context.compute.run('check', await loadProblem(context, experiment), candidate);
  return { value };
};
