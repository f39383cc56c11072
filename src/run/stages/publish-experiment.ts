// Gathers one experiment's figures, and writes its model and its version.

import { modelInput } from '../../experiment/model-input.js';
import type { Experiment } from '../../experiment/settle.js';
import type { ExperimentChecks } from '../../judge/checks/check-experiment.js';
import { scoreWarnings } from '../../judge/checks/verdicts.js';
import { coefficientsByName } from '../../judge/holdout/coefficients.js';
import type { Refit } from '../../judge/holdout/refit.js';
import { columnsOfEncoders } from '../../model/encoders/index.js';
import { encodersOf, type Lineage, learnerOf, type Member } from '../../model/model.js';
import { Registry } from '../../publish/registry.js';
import { withAttachment } from '../engine/job-results.js';
import { figuresOfPasses } from '../passes/figures.js';
import { storePredictions } from '../predictions/keep.js';
import type { ExperimentDetails } from '../records/details.js';
import type { ExperimentResult, RowCounts } from '../records/result.js';
import { type Contest, methodOf } from '../retrain/contest.js';
import type { Entry } from '../retrain/promotion.js';
import { succeed } from '../retrain/succession.js';
import type { FitResult } from '../threads/compute-worker.js';
import type { Choice } from './choose.js';
import type { RunContext } from './context.js';
import type { IngestPlan } from './ingest.js';
import { type RefitPlan, readMembers } from './refit.js';
import { trainingPlanOf } from './training-plan.js';

export interface Published extends Entry {
  details: ExperimentDetails;
  /** The run's rows, where passes have counted them. */
  rows?: Partial<RowCounts>;
}

/** What all the models of a run record of it. */
export type RunLineage = Pick<
  Lineage,
  'runId' | 'fanfoldVersion' | 'createdAt' | 'spec' | 'sources' | 'tables'
>;

type Figures = Omit<ExperimentResult, 'model'>;

export async function publishExperiment(
  context: RunContext,
  index: number,
  origin: RunLineage,
): Promise<Published> {
  const { run, spec, plans, jobResults, store } = context;
  const training = await trainingPlanOf(context);
  const { name, task, goal } = training.experiments[index];
  const { binding, fit } = await plans.get<IngestPlan>(run.runId, 'ingest');
  const refits = await plans.get<RefitPlan>(run.runId, 'refit');
  const [choice, [job, checksJob]] = [refits.choices[index], refits.tasks[index].jobs];
  const passes = fit.share === undefined ? undefined : await figuresOfPasses(context, index);
  const modelJob = passes?.model ?? withAttachment(job);
  const { value: scored, warnings: fitWarnings } =
    await jobResults.read<FitResult<Refit & { contest?: Contest }>>(modelJob);
  const final = training.fitsAllRows
    ? await finalFit(context, index, scored, goal.classes?.labels)
    : undefined;
  const refit = final?.refit ?? scored;
  const checks = await jobResults.read<ExperimentChecks>(checksJob);
  const ofDataset = figuresOf(training.experiments[index], choice, refit, checks);
  const figures = passes?.amend(ofDataset) ?? ofDataset;
  const { metric, holdout, rows } = figures;
  const fittedRows = final ? checks.fittedRows : rows.train;

  const { columns, levels, threshold, intervals } = refit;
  const input = await modelInput(spec, binding, [...columns.numeric, ...columns.categorical], levels, goal);
  const { trainedThrough } = training;
  const split = { ...training.split, rows: passes?.run.holdout ?? training.split.rows };
  const lineage: Lineage = {
    ...origin,
    metric,
    crossValidated: (choice.blendScores ?? choice.standings[choice.best]).mean,
    holdout,
    interval: figures.interval,
    usual: checks.usual,
    split,
    trainRows: fittedRows,
    trainedThrough: trainedThrough && { ...trainedThrough, value: passes?.latest ?? trainedThrough.value },
  };
  const { target, classes } = goal;
  const { distributions } = checks;
  const published = await new Registry(store).publish(
    { name, task, target, classes, input, threshold, intervals, distributions, lineage },
    final?.membersJson ?? new TextDecoder().decode(await jobResults.readAttachment(modelJob)),
    learnerOf({ members: choice.members.map(({ candidate }) => candidate) }),
  );

  const model = { name, version: published.version, uri: published.blob };
  const result: ExperimentResult = { ...figures, split, fittedRows, model };
  const warnings = [
    checks.warnings,
    scoreWarnings(result),
    refit.warnings,
    choice.warnings,
    fitWarnings,
    passes?.warnings ?? [],
  ].flat();
  await storePredictions(context, index, scored.kept);
  const found = await succeed(context, index, {
    published,
    result,
    warnings,
    binding,
    columns,
    sources: origin.sources,
    method: methodOf(goal, choice),
    inService: job.inService,
    contest: scored.contest,
  });
  return { ...found, details: { name, ...refit.details }, rows: passes?.run };
}

/** The scored model's figures and decisions, with the members that were fitted on all the rows in place of its own. */
async function finalFit(
  context: RunContext,
  index: number,
  scored: Refit,
  classLabels?: string[],
): Promise<{ refit: Refit; membersJson: string }> {
  const { trained, warnings } = await readMembers(context, 'final', index);
  const members = trained.map(({ weight, json }): Member => ({ ...JSON.parse(json), weight }));
  return {
    refit: {
      ...scored,
      columns: columnsOfEncoders(encodersOf({ members, intervals: scored.intervals })),
      figures: { ...scored.figures, ...coefficientsByName({ members }, classLabels) },
      warnings: [...scored.warnings, ...warnings],
    },
    membersJson: JSON.stringify(members),
  };
}

function figuresOf(
  { name, task, goal: { target, classes, features, metric }, inferred, rows }: Experiment,
  { standings, best, members, blendScores }: Choice,
  { threshold = 0.5, figures, details }: Refit,
  { baseline, drift, onKnownEntities }: ExperimentChecks,
): Figures {
  const isBinary = classes?.labels.length === 2;
  return {
    name,
    task,
    target,
    numeric: features.numeric,
    categorical: features.categorical,
    time: features.time,
    text: features.text,
    classes: classes?.labels,
    positiveClass: isBinary ? classes.labels[1] : undefined,
    inferred,
    metric,
    rows,
    candidates: standings,
    best: { learner: standings[best].learner, params: standings[best].params, index: best },
    blend: blendScores && members.map(({ candidate, weight }) => ({ ...candidate, weight })),
    blendScores,
    threshold: isBinary ? threshold : undefined,
    ...figures,
    permutationImportance: details.permutationImportance,
    baseline,
    onKnownEntities,
    drift,
  };
}
