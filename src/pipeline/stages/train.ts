// Scores each family of candidates on each fold, in one round or, under successive halving, in several.
import type { Warning } from '../../support/warning.js';
import type { MemberScore } from '../../training/score-family.js';
import { groupFamilies } from '../../tuning/families.js';
import { rank, type Standing, summarise } from '../../tuning/selection.js';
import type { FitResult } from '../compute-worker.js';
import type { JobRunner, Planner, RunContext } from '../context.js';
import { jobsOf, type Plan, type Task } from '../plans.js';
import { loadProblem, scoreInputs, studyOf } from '../study.js';
import { type Job, jobFor } from '../work.js';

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
  const study = await studyOf(context);
  const boards = await readLeaderboards(context, round);
  const tasks = study.experiments.flatMap(
    ({ name, goal, candidates, folds, rounds }, experiment): Task<TrainJob>[] => {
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
            scoreInputs(study, experiment),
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
  const { experiments } = await studyOf(context);
  return experiments.some(({ rounds }) => round + 1 < rounds.length)
    ? planRound(context, round + 1)
    : undefined;
};

export const train: JobRunner<TrainJob> = async (context, { experiment, fold, members, fraction }) => {
  const { candidates } = (await studyOf(context)).experiments[experiment];
  const request = { fold, fraction, members: members.map((index) => candidates[index]) };
  return { value: await context.compute.run('scoreFamily', await loadProblem(context, experiment), request) };
};

/** Each experiment's candidates after the first `rounds` rounds. A later round replaces a candidate's scores. */
export async function readLeaderboards(context: RunContext, rounds: number): Promise<Leaderboard[]> {
  const { experiments } = await studyOf(context);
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
    const results = await context.work.readAll<FitResult<MemberScore[]>>(jobs);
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
