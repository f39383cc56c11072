// Chooses each experiment's winner, trains it on all the training rows and scores it on the holdout.

import { gridEdgeWarnings } from '../../judge/checks/verdicts.js';
import { simplest, withinOneStdError } from '../../judge/sweep/selection.js';
import type { Candidate } from '../../spec/candidates.js';
import type { ExperimentSpec } from '../../spec/schema.js';
import { FanfoldError } from '../../support/errors.js';
import { counted } from '../../support/format.js';
import { type Job, jobFor, withAttachment } from '../engine/job-results.js';
import type { Plan } from '../engine/plans.js';
import type { Experiment } from '../experiment/settle.js';
import { type ChampionVersion, facing, loadChampion } from '../retrain/promotion.js';
import type { JobRunner, Planner } from './context.js';
import type { IngestPlan } from './ingest.js';
import { type Leaderboard, readLeaderboards } from './train.js';
import { loadData, scoreInputs, trainingPlanOf } from './training-plan.js';

/** The model's job has an attachment, the fitted model. The checks' has none. */
export interface RefitJob extends Job {
  part: 'model' | 'checks';
  experiment: number;
  candidate: Candidate;
  inService: ChampionVersion | null;
}

/** One task and one choice for each experiment, in order. A task's jobs are its model, then its checks. */
export interface RefitPlan extends Plan<RefitJob> {
  choices: (Leaderboard & { best: number })[];
}

export const select: Planner = async (context) => {
  const { spec } = context;
  const training = await trainingPlanOf(context);
  const boards = await readLeaderboards(
    context,
    Math.max(...training.experiments.map(({ rounds }) => rounds.length)),
  );
  const choices = boards.map((board, index) =>
    choose(board, training.experiments[index], spec.experiments[index], spec.checks),
  );
  const { champions = [] } = await context.plans.get<IngestPlan>(context.run.runId, 'ingest');
  const tasks = choices.map(({ standings, best }, experiment) => {
    const candidate = { learner: standings[best].learner, params: standings[best].params };
    const inService = facing(
      champions[experiment] ?? null,
      training.experiments[experiment],
      spec.experiments[experiment],
    );
    const inputs = [scoreInputs(training, experiment), candidate, spec.checks, inService];
    const shared = { experiment, candidate, inService };
    const jobs: RefitJob[] = [
      { ...withAttachment(jobFor('model', inputs)), ...shared, part: 'model' },
      { ...jobFor('checks', inputs), ...shared, part: 'checks' },
    ];
    return { label: `${training.experiments[experiment].name}: ${candidate.learner}`, jobs };
  });
  const plan: RefitPlan = { choices, tasks };
  return { stage: 'refit', plan };
};

function choose(
  { standings, warnings }: Leaderboard,
  { name, goal, foldCount }: Experiment,
  stated: ExperimentSpec,
  checks: boolean,
): RefitPlan['choices'][number] {
  if (foldCount === 0) return { standings, warnings, best: 0 };
  const failed = standings.filter(({ error }) => error);
  const close = withinOneStdError(standings, goal.metric);
  if (close.length === 0) {
    const why =
      failed[0]?.error ?? `Its ${goal.metric} is undefined on every fold. Use fewer folds, or more data.`;
    throw new FanfoldError(
      'no-candidate',
      `No candidate of "${name}" could be scored, so nothing was published. ${why}`,
    );
  }
  for (const index of close) standings[index].withinOneStdError = true;
  if (failed.length > 0) {
    warnings.push({
      code: 'failed-candidates',
      message: `${counted(failed.length, 'candidate')} failed. The first: ${failed[0].error}`,
    });
  }
  if (checks && stated.models) warnings.push(...gridEdgeWarnings(standings, close[0], goal.metric));
  return { standings, warnings, best: stated.select === 'simplest' ? simplest(standings, close) : close[0] };
}

export const refit: JobRunner<RefitJob> = async (context, { part, experiment, candidate, inService }) => {
  const { name, goal, folds } = (await trainingPlanOf(context)).experiments[experiment];
  const champion =
    inService && !inService.obstacle ? await loadChampion(context.store, name, inService) : undefined;
  const data = await loadData(context, experiment, champion !== undefined);
  const { checks } = context.spec;
  if (part === 'checks') {
    const seen = champion && {
      distributions: champion.distributions,
      trainedThrough: champion.trainedThrough,
    };
    return context.compute.run('checkExperiment', data, {
      candidate,
      folds,
      withChecks: checks,
      champion: seen,
    });
  }
  const request = { candidate, classLabels: goal.classes?.labels, withImportance: checks, champion };
  const { value, warnings } = await context.compute.run('refit', data, request).catch((error: unknown) => {
    if (error instanceof FanfoldError)
      error.message = `"${name}" could not be trained, so nothing was published. ${error.message}`;
    throw error;
  });
  const { membersJson, ...summary } = value;
  return { value: { value: summary, warnings }, attachment: [new TextEncoder().encode(membersJson)] };
};
