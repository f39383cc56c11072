// The few figures of each run's result that a list shows.

import { LRUCache } from 'lru-cache';
import pLimit from 'p-limit';
import * as z from 'zod';
import { headlineScore } from '../../report/ranking.js';
import type { RunRecord } from '../../run/records/record.js';
import type { ExperimentResult } from '../../run/records/result.js';
import type { RunRecords } from '../../run/records/run-records.js';
import { type ListedRun, listedRun } from '../../run/records/status.js';
import { unlessDamaged } from '../../support/errors.js';
import { score, scoredBySchema } from '../schemas.js';

const KEPT_SUMMARIES = 10_000;
const PARALLEL_READS = 32;

const headlineSchema = z.object({
  name: z.string(),
  target: z.string(),
  metric: z.string(),
  score: score.describe('On the holdout if there is one, else across the folds.'),
  baseline: score,
  learner: z.string().describe('The winner, or blend.'),
  model: scoredBySchema,
  promotion: z.object({ alias: z.string(), promoted: z.boolean(), reason: z.string() }).optional(),
  inService: z
    .object({ version: z.int(), isWorse: z.boolean().optional(), summary: z.string() })
    .optional()
    .describe('How the model in service did on the new rows.'),
  driftSince: z.int().optional().describe('The version whose rows the drift is from.'),
  drifted: z.array(z.string()).optional().describe('The columns that drifted, where drift was measured.'),
});

export const summarySchema = z.object({
  rows: z.int().describe('Those that were trained on or held out.'),
  warnings: z.array(z.string()).describe('The code of each.'),
  experiments: z.array(headlineSchema),
});

export type Headline = z.infer<typeof headlineSchema>;
type Summary = z.infer<typeof summarySchema>;
export type SummarisedRun = ListedRun & { summary?: Summary };

/** The schema leaves out all that it does not name. */
const headlineOf = (experiment: ExperimentResult): Headline =>
  headlineSchema.parse({
    ...experiment,
    ...headlineScore(experiment),
    learner: experiment.blend ? 'blend' : experiment.best.learner,
    drifted: experiment.drift?.filter(({ drifted }) => drifted).map(({ column }) => column),
  });

export function runSummaries(records: RunRecords): (runs: RunRecord[]) => Promise<SummarisedRun[]> {
  // A result never changes.
  const kept = new LRUCache<string, Summary>({
    max: KEPT_SUMMARIES,
    async fetchMethod(runId) {
      const outline = await records.outline(runId);
      // Without a holdout, the score is a candidate's.
      const needsCandidates = outline.experiments.some((each) => headlineScore(each).score === null);
      const { rows, warnings, experiments } = needsCandidates ? await records.result(runId) : outline;
      return {
        rows: rows.train + rows.holdout,
        warnings: warnings.map(({ code }) => code),
        experiments: experiments.map(headlineOf),
      };
    },
  });
  const limit = pLimit(PARALLEL_READS);
  return (runs) =>
    limit.map(runs, async (run) => ({
      ...(await listedRun(records, run)),
      ...(run.status === 'succeeded' && { summary: await kept.fetch(run.runId).catch(unlessDamaged) }),
    }));
}
