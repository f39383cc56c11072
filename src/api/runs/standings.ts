// The leaderboard of a run in progress, from its stored plans and the train jobs that have ended.
import { LRUCache } from 'lru-cache';
import type { MemberScore } from '../../judge/sweep/score-family.js';
import { shortfall } from '../../judge/sweep/selection.js';
import { type Job, JobResults } from '../../run/engine/job-results.js';
import { Plans } from '../../run/engine/plans.js';
import type { RunRecord } from '../../run/records/record.js';
import type { CandidateResult } from '../../run/records/result.js';
import { bestRungs } from '../../run/stages/choose.js';
import { readLeaderboards } from '../../run/stages/train.js';
import { trainingPlanOf } from '../../run/stages/training-plan.js';
import type { FitResult } from '../../run/threads/compute-worker.js';
import type { Store } from '../../store/store.js';
import { unlessDamaged } from '../../support/errors.js';

type Scores = FitResult<MemberScore[]>;

const MOST_SHOWN = 50;
const READS_AT_ONCE = 64;
const KEPT_SCORES = 50_000;

const foldsDone = ({ folds }: CandidateResult): number => folds.filter((score) => score !== null).length;

/** A run's standings are empty until training is planned, and once `gc` has removed the plans. */
export function standingsIn({ blobs }: Store) {
  const [plans, jobResults] = [new Plans(blobs), new JobResults(blobs)];
  // A job's result never changes, so each poll reads only the new ones.
  const known = new LRUCache<string, Scores>({ max: KEPT_SCORES });

  async function read(job: Job): Promise<Scores | undefined> {
    const scores = known.get(job.output) ?? (await jobResults.read<Scores>(job).catch(unlessDamaged));
    if (scores) known.set(job.output, scores);
    return scores;
  }

  /** Tasks start in order, so a stretch of which none has ended is as far as the run has come. */
  async function readEnded(jobs: Job[]): Promise<(Scores | undefined)[]> {
    const results: (Scores | undefined)[] = [];
    for (let start = 0; start < jobs.length; start += READS_AT_ONCE) {
      const stretch = await Promise.all(jobs.slice(start, start + READS_AT_ONCE).map(read));
      if (!stretch.some(Boolean)) break;
      results.push(...stretch);
    }
    return results;
  }

  return async (run: RunRecord) => {
    const context = { plans, jobResults, run };
    const training = await trainingPlanOf(context).catch(unlessDamaged);
    const experiments = training?.experiments ?? [];
    const rounds = Math.max(0, ...experiments.map(({ rounds }) => rounds.length));
    const [isTraining, later = 1] = /^train(?:-(\d+))?$/.exec(run.stage) ?? [];
    const round = isTraining ? Number(later) : rounds;
    const boards = await readLeaderboards(context, round, readEnded).catch(unlessDamaged);
    if (!boards) return { round: 0, rounds, experiments: [] };
    return {
      round,
      rounds,
      experiments: experiments.map(({ name, goal: { metric }, candidates, folds }, at) => {
        const entrants = bestRungs(candidates, boards[at]).map((index) => boards[at].standings[index]);
        // A mean over fewer folds or rows cannot be set against one over more, so it follows them.
        const scored = entrants
          .filter(({ mean }) => mean !== null)
          .sort(
            (a, b) =>
              (b.rowFraction ?? 1) - (a.rowFraction ?? 1) ||
              foldsDone(b) - foldsDone(a) ||
              shortfall(metric, a.mean as number, b.mean as number),
          );
        return {
          name,
          metric,
          folds: folds.length,
          entrants: entrants.length,
          candidates: scored.slice(0, MOST_SHOWN),
        };
      }),
    };
  };
}
