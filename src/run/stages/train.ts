// Scores each family of candidates on each fold, in one round or, under successive halving, in several.

import { groupFamilies } from '../../judge/sweep/families.js';
import type { MemberScore } from '../../judge/sweep/score-family.js';
import { rank, type Standing, summarise } from '../../judge/sweep/selection.js';
import type { Warning } from '../../support/warning.js';
import { type Job, jobFor } from '../engine/job-results.js';
import { jobsOf, type Plan, type StageTask } from '../engine/plans.js';
import type { FitResult } from '../threads/compute-worker.js';
import type { JobRunner, Planner, RunContext } from './context.js';
import { loadData, scoreInputs, trainingPlanOf } from './training-plan.js';

interface TrainJob extends Job {
  experiment: number;
  fold: number;
  /** Indexes into the experiment's candidates. */
  members: number[];
  fraction: number;
}

interface TrainPlan extends Plan<TrainJob> {
  round: number;
}

export interface Leaderboard {
  standings: Standing[];
  warnings: Warning[];
}

const stageOf = (round: number): string => (round === 0 ? 'train' : `train-${round + 1}`);

export async function planRound(
  context: RunContext,
  round: number,
): Promise<{ stage: string; plan: TrainPlan }> {
  const training = await trainingPlanOf(context);
  const boards = await readLeaderboards(context, round);
  const tasks = training.experiments.flatMap(
    ({ name, goal, candidates, folds, rounds }, experiment): StageTask<TrainJob>[] => {
      if (round >= rounds.length) return [];
      const { standings } = boards[experiment];
      const sound = [...standings.keys()].filter((index) => !standings[index].error);
      const ranked = round === 0 ? [] : rank(standings, goal.metric, rounds[round - 1].fraction);
      // When a small share of the rows could rank nobody, everybody goes on.
      const entrants =
        ranked.length > 0 ? ranked.slice(0, rounds[round].candidates).sort((a, b) => a - b) : sound;
      const { fraction } = rounds[round];
      return groupFamilies(candidates, entrants, context.spec.taskPer).flatMap((members) =>
        folds.map((fold) => {
          const job = jobFor('scores', [
            scoreInputs(training, experiment),
            fold,
            fraction,
            members.map((index) => candidates[index]),
          ]);
          return {
            label: `${name}: ${candidates[members[0]].learner}, fold ${fold + 1}`,
            jobs: [{ ...job, experiment, fold, members, fraction }],
          };
        }),
      );
    },
  );
  return { stage: stageOf(round), plan: { round, tasks } };
}

export const aggregate: Planner = async (context, after = stageOf(0)) => {
  const { round } = await context.plans.get<TrainPlan>(context.run.runId, after);
  const { experiments } = await trainingPlanOf(context);
  return experiments.some(({ rounds }) => round + 1 < rounds.length)
    ? planRound(context, round + 1)
    : undefined;
};

export const train: JobRunner<TrainJob> = async (context, { experiment, fold, members, fraction }) => {
  const { candidates } = (await trainingPlanOf(context)).experiments[experiment];
  const request = { fold, fraction, members: members.map((index) => candidates[index]) };
  return { value: await context.compute.run('scoreFamily', await loadData(context, experiment), request) };
};

/** Each experiment's candidates after the first `rounds` rounds. A later round replaces a candidate's scores. */
export async function readLeaderboards(context: RunContext, rounds: number): Promise<Leaderboard[]> {
  const { experiments } = await trainingPlanOf(context);
  const boards = experiments.map(
    ({ candidates, foldCount }): Leaderboard => ({
      standings: candidates.map(({ learner, params, error }) => ({
        learner,
        params,
        folds: new Array(foldCount).fill(null),
        mean: null,
        std: null,
        error,
      })),
      warnings: [],
    }),
  );
  for (let round = 0; round < rounds; round++) {
    const jobs = jobsOf(await context.plans.get<TrainPlan>(context.run.runId, stageOf(round)));
    const results = await context.jobResults.readAll<FitResult<MemberScore[]>>(jobs);
    jobs.forEach(({ experiment, fold, members, fraction }, index) => {
      const { value, warnings } = results[index];
      boards[experiment].warnings.push(...warnings);
      members.forEach((candidate, member) => {
        const standing = boards[experiment].standings[candidate];
        standing.folds[fold] = value[member].score;
        standing.error ??= value[member].error;
        standing.rowFraction = fraction < 1 ? fraction : undefined;
      });
    });
  }
  for (const standing of boards.flatMap(({ standings }) => standings)) {
    if (!standing.error) Object.assign(standing, summarise(standing.folds));
  }
  return boards;
}
