// What the training stages share: the settled experiments, and the way back to their rows.

import type { Experiment } from '../dataset/experiment.js';
import { problemOf } from '../dataset/problems.js';
import type { Lineage } from '../models/model-file.js';
import type { DataPlot } from '../runs/details.js';
import type { RowCounts } from '../runs/result.js';
import type { Warning } from '../support/warning.js';
import type { Problem } from '../training/problem.js';
import type { RunContext } from './context.js';
import { jobsOf, type Plan } from './plans.js';
import type { IngestPlan } from './stages/ingest.js';

/** Stored beside the plans. It has no tasks of its own. */
export interface Study extends Plan {
  datasetKey: string;
  rows: RowCounts;
  trainedThrough?: Lineage['trainedThrough'];
  experiments: Experiment[];
  plots: DataPlot[];
  warnings: Warning[];
}

export const studyOf = ({ plans, run }: RunContext): Promise<Study> => plans.get<Study>(run.runId, 'study');

/** All that an experiment's scores depend on, apart from the candidate. Its name is not among it. */
export function scoreInputs(study: Study, experiment: number): unknown {
  return [study.datasetKey, study.experiments[experiment].goal];
}

/** `withEveryColumn` keeps the columns that the experiment's own features leave unused. */
export async function loadProblem(
  context: RunContext,
  experiment: number,
  withEveryColumn = false,
): Promise<Problem> {
  const study = await studyOf(context);
  const ingested = await context.plans.get<IngestPlan>(context.run.runId, 'ingest');
  const dataset = await context.datasets.get(study.datasetKey, ingested.binding, jobsOf(ingested));
  const problem = problemOf(
    dataset,
    study.experiments[experiment].goal,
    ingested.binding.splits,
    context.spec.seed,
  );
  return withEveryColumn ? { ...problem, frame: dataset.frame } : problem;
}
