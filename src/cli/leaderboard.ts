// A run's result, for a person to read.

import { isAbsolute, relative } from 'node:path';
import { measuredOn } from '../model/split.js';
import { describeThreshold, describeVersion, formatBeside } from '../report/format.js';
import { rankCandidates, tellingParams, whyPublished } from '../report/ranking.js';
import { verdictOf } from '../report/verdict.js';
import type { BlendMember, CandidateResult, ExperimentResult, RunResult } from '../run/records/result.js';
import { counted, formatCount, formatParams, formatScore } from '../support/format.js';
import type { Warning } from '../support/warning.js';
import { forecastLines } from './forecast-result.js';
import { formatTable } from './output.js';

const SHOWN_CANDIDATES = 10;
const SHOWN_WEIGHTS = 5;
const SHOWN_SCORES = ['rmse', 'mae', 'r2', 'auc', 'prAuc', 'hardLabelAuc', 'accuracy', 'f1', 'logLoss'];

const indent = (text: string): string => text.replace(/^(?=.)/gm, '  ');

export function formatResult(result: RunResult): string {
  const experiments = result.experiments.map((each) => formatExperiment(each, result.warnings));
  return [formatRows(result), ...experiments, formatTimes(result)].join('\n\n');
}

function formatRows({ rows, shards, tables = [], experiments }: RunResult): string {
  const sampled = rows.sampled === rows.kept ? '' : `, sampled ${formatCount(rows.sampled)}`;
  const skipped = shards.skipped === 0 ? '' : ` (${shards.skipped} skipped)`;
  const dropped = Object.entries(rows.dropped).filter(([, count]) => count > 0);
  return [
    `Read ${counted(rows.read, 'row')} from ${counted(shards.read, 'shard')}${skipped}, kept ${formatCount(rows.kept)}${sampled}: ${formatCount(rows.train)}${experiments[0].forecast ? ' values' : ''} to train on, ${formatCount(rows.holdout)} held out.`,
    ...tables.map((table) => `  ${describeVersion(table)} of ${table.path}.`),
    ...(dropped.length > 0
      ? [
          indent(
            formatTable(
              ['dropped', 'by rule'],
              dropped.map(([rule, count]) => [formatCount(count), rule]),
            ),
          ),
        ]
      : []),
  ].join('\n');
}

function formatExperiment(experiment: ExperimentResult, warnings: Warning[]): string {
  const { name, task, target, positiveClass, metric, inferred, candidates, best, model } = experiment;
  const positive = positiveClass === undefined ? '' : ` = ${positiveClass}`;
  const decision = describeThreshold(experiment);
  const hasFolds = candidates[0].folds.length > 0;
  const ofRows = (): string[] => [
    hasFolds ? formatCandidates(experiment) : `learner  ${best.learner} ${formatParams(best.params)}`,
    ...formatBlend(experiment),
    ...formatSplit(experiment),
    ...formatHoldout(experiment),
    ...(decision ? [`decides  above ${decision}`] : []),
    ...formatImportance(experiment),
    ...formatWeights(experiment),
  ];
  const { forecast, fittedRows = 0, rows, promotion, inService } = experiment;
  const lines = [
    `${verdictOf(experiment, warnings)}\n`,
    ...inferred,
    ...(forecast ? forecastLines(experiment, forecast) : ofRows()),
    `model    ${model.name}@${model.version}  ${shortPath(model.uri)}`,
    ...(fittedRows > rows.train && !forecast
      ? [`         fitted again on all ${counted(fittedRows, 'row')}`]
      : []),
    ...(inService ? [`serving  version ${inService.version}: ${inService.summary}`] : []),
    ...(promotion ? [`alias    ${promotion.reason}`] : []),
  ];
  const aim = forecast
    ? `${forecast.reach} of ${target} for ${formatCount(forecast.count)} series`
    : `${task} of ${target}${positive}`;
  return `${name}: ${aim}, by ${metric}\n${indent(lines.join('\n'))}`;
}

function formatCandidates(experiment: ExperimentResult): string {
  const { candidates, blend, metric, baseline } = experiment;
  const shown = rankCandidates(experiment).filter(({ rank, chosen }) => rank <= SHOWN_CANDIDATES || chosen);
  const rows = shown.map((candidate) => {
    const { learner, mean, std, chosen, withinOneStdError, rowFraction } = candidate;
    const stopped = rowFraction ? ` (stopped at 1/${Math.round(1 / rowFraction)} of the rows)` : '';
    return [
      chosen ? '*' : withinOneStdError ? '~' : '',
      formatScore(mean),
      formatDeviation(std, mean),
      learner,
      formatSettings(candidate, candidates) + stopped,
    ];
  });
  const failures = candidates.filter(({ error }) => error).slice(0, SHOWN_CANDIDATES);
  const hidden = candidates.length - shown.length;
  const isClose = shown.some(({ chosen, withinOneStdError }) => !chosen && withinOneStdError);
  return [
    formatTable(
      ['', `mean ${metric}`, 'std', 'learner', 'parameters'],
      [...rows, ['', formatScore(baseline.mean), '', 'baseline', 'always the same prediction']],
    ),
    ...(hidden > 0 ? [`and ${hidden} more, which --json and the report list`] : []),
    ...(isClose ? [`* ${blend ? 'best alone' : 'published'}   ~ within one standard error of the best`] : []),
    ...failures.map(({ learner, params, error }) => `failed   ${learner} ${formatParams(params)}: ${error}`),
    ...(blend || !shown[0].chosen ? [whyPublished(experiment)] : []),
  ].join('\n');
}

function formatBlend({ blend = [], candidates }: ExperimentResult): string[] {
  return blend
    .toSorted((a, b) => b.weight - a.weight)
    .map(
      (member) =>
        `${`${Math.round(100 * member.weight)}%`.padStart(7)}  ${member.learner} ${formatSettings(member, candidates)}`,
    );
}

function formatSettings(member: Omit<BlendMember, 'weight'>, candidates: CandidateResult[]): string {
  return [formatParams(tellingParams(member, candidates)), ...(member.encoding ?? [])].join(' +');
}

/** To the same decimal places as its mean. */
function formatDeviation(std: number | null, mean: number | null): string {
  const places = /^-?[\d,]+\.(\d+)$/.exec(formatScore(mean))?.[1].length;
  return std === null || places === undefined || std >= 1000 ? formatScore(std) : std.toFixed(places);
}

function formatSplit({ split }: ExperimentResult): string[] {
  if (!split) return [];
  const period = split.period ? ` (${split.period.from} to ${split.period.to})` : '';
  return [
    `split    scored on ${measuredOn(split)}${period}; --holdout, --holdout-time or --holdout-group changes that`,
    `         ${split.reason}`,
  ];
}

function formatHoldout({
  holdout,
  metric,
  interval,
  baseline,
  onKnownEntities,
  split,
}: ExperimentResult): string[] {
  if (!(metric in holdout)) return ['holdout  none'];
  const range = interval ? ` (95%: ${formatScore(interval.low)} to ${formatScore(interval.high)})` : '';
  const others = SHOWN_SCORES.filter((name) => name !== metric && name in holdout).map(
    (name) => `${name} ${formatScore(holdout[name])}`,
  );
  return [
    `holdout  ${metric} ${formatScore(holdout[metric])}${range}, baseline ${formatScore(baseline.holdout)}`,
    `         ${others.join(', ')}`,
    ...(onKnownEntities === undefined
      ? []
      : [
          `         ${metric} about ${formatScore(onKnownEntities)} for values of "${split?.column}" that it has met`,
        ]),
  ];
}

function formatImportance({ permutationImportance = [], metric }: ExperimentResult): string[] {
  const leaders = permutationImportance.filter(({ loss }) => loss > 0).slice(0, SHOWN_WEIGHTS);
  const losses = leaders.map(({ column, loss }) => `${column} ${formatBeside(loss, leaders[0].loss)}`);
  return losses.length > 0 ? [`matters  ${losses.join(', ')} (${metric} lost by shuffling it)`] : [];
}

function formatWeights({
  coefficients,
  intercept,
  importances,
  permutationImportance,
}: ExperimentResult): string[] {
  // Split gain can rank pure noise first, and so can the weights of derived features.
  if (importances && permutationImportance) return [];
  const largest = Object.entries(importances ?? coefficients ?? {})
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
    .slice(0, SHOWN_WEIGHTS);
  if (importances)
    return [`gain     ${largest.map(([name, share]) => `${name} ${Math.round(100 * share)}%`).join(', ')}`];
  const terms = [...largest, ...(intercept === undefined ? [] : [['intercept', intercept] as const])];
  return [`weights  ${terms.map(([name, weight]) => `${name} ${formatScore(weight)}`).join(', ')}`];
}

function formatTimes({ runId, seconds, tasks, stages }: RunResult): string {
  const times = stages.map(({ stage, seconds: own }) => `${stage} ${own.toFixed(2)}`).join(', ');
  return `Run ${runId} took ${seconds.toFixed(2)} s: ${counted(tasks.run, 'task')} run, ${formatCount(tasks.reused)} reused.\n  ${times}`;
}

function shortPath(uri: string): string {
  const near = isAbsolute(uri) ? relative('.', uri) : uri;
  return near.startsWith('..') ? uri : near;
}
