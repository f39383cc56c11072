// What `fanfold models show` prints.

import { type Coefficients, coefficientsByName } from '../judge/holdout/coefficients.js';
import { printTrees } from '../learn/trees/print.js';
import { featureLabels } from '../model/encoders/index.js';
import type { ForecastFile } from '../model/forecast/file.js';
import { type AnyModel, isForecastFile } from '../model/forecast/kind.js';
import { splitLabels } from '../model/matrix.js';
import { learnerOf, type Member, type ModelFile } from '../model/model.js';
import { measuredOn } from '../model/split.js';
import type { ModelVersion } from '../publish/registry.js';
import { resolveAnyModel } from '../publish/resolve.js';
import { openStore } from '../store/open.js';
import { counted, formatParams, formatScore } from '../support/format.js';
import { forecastFacts } from './forecast-result.js';
import type { StoreOptions } from './options.js';
import { formatTable, printJson, printNote, printText } from './output.js';

/** Of a blend's linear member, which may have thousands. */
const LISTED_COEFFICIENTS = 20;

export async function showModel(reference: string, options: StoreOptions & { trees: number }): Promise<void> {
  const { model, version } = await resolveAnyModel(reference, () => openStore(options.store));
  if (isForecastFile(model)) return showForecast(model, version, options);
  const { members, intervals: _intervals, distributions: _, lineage, ...head } = model;
  const figures = coefficientsByName(model, model.classes?.labels);
  if (options.json) {
    const blend =
      members.length > 1
        ? members.map(({ learner, params, weight }) => ({ learner, params, weight }))
        : undefined;
    return printJson({
      ...head,
      ...learnerOf(model),
      blend,
      version: version?.version,
      checksum: version?.checksum,
      ...lineage,
      ...figures,
    });
  }
  printFacts(model, version, factsOf(model));
  printFigures(figures);
  for (const [index, member] of members.entries()) {
    if (members.length > 1) printText(`\nMember ${index + 1}: ${describe(member)}`);
    printMember(member, model, options.trees);
  }
  if (members.some(({ fitted }) => fitted.form === 'trees' && options.trees < fitted.trees.length))
    printNote('Print every tree with --trees all.');
}

function showForecast(model: ForecastFile, version: ModelVersion | undefined, { json }: StoreOptions): void {
  const { series, learnt: _, blends, setup, lineage, ...head } = model;
  const weights = { steady: blends.steady.weights, sparse: blends.sparse.weights };
  const { horizon, seasons, known } = setup;
  const figures = { horizon, seasons, known, series: series.length, weights, version: version?.version };
  if (json) printJson({ ...head, ...figures, checksum: version?.checksum, ...lineage });
  else printFacts(model, version, forecastFacts(model));
}

const describe = ({ learner, params }: Member): string => `${learner} ${formatParams(params)}`;

function printFigures({ coefficients, importances = {}, intercept, intercepts = {} }: Coefficients): void {
  const entries = [
    ...Object.entries(coefficients ?? importances),
    ...Object.entries(intercepts).map(([label, value]) => [`${label}: (intercept)`, value] as const),
    ...(intercept === undefined ? [] : [['(intercept)', intercept] as const]),
  ];
  const rows = entries.map(([name, value]) => [name, formatScore(value)]);
  printText(`\n${formatTable(['feature', coefficients ? 'coefficient' : 'importance'], rows)}`);
}

function printMember(member: Member, { members, classes }: ModelFile, maxTrees: number): void {
  const { fitted, encoders } = member;
  if (fitted.form === 'trees') {
    const outputNames = fitted.base.length > 1 ? classes?.labels : undefined;
    printText(
      `\n${printTrees(fitted, splitLabels(featureLabels(encoders)), { maxTrees, outputNames }).trimEnd()}`,
    );
  } else if (members.length > 1) {
    const { coefficients = {} } = coefficientsByName({ members: [member] }, classes?.labels);
    const listed = Object.entries(coefficients).slice(0, LISTED_COEFFICIENTS);
    printFigures({ coefficients: Object.fromEntries(listed) });
    if (listed.length < Object.keys(coefficients).length) printText('... and more, in the model file');
  }
}

function factsOf({ task, target, classes, members, threshold, input }: ModelFile): string[][] {
  const positive = classes?.labels.length === 2 ? `; the positive class is ${classes.labels[1]}` : '';
  return [
    ['predicts', `${target} (${task}${positive})`],
    ['from', input.columns.map(({ name }) => name).join(', ')],
    ...Object.entries(input.derive).map(([name, sql]) => ['derives', `${name} = ${sql}`]),
    ...members.map((member) =>
      members.length > 1
        ? ['blend', `${formatScore(member.weight)} x ${describe(member)}`]
        : ['learner', describe(member)],
    ),
    ...(threshold === undefined ? [] : [['threshold', formatScore(threshold)]]),
  ];
}

/** Its own facts, and then its lineage. */
function printFacts({ name, lineage }: AnyModel, version: ModelVersion | undefined, own: string[][]): void {
  const scores = Object.entries(lineage.holdout).map(([metric, score]) => `${metric} ${formatScore(score)}`);
  const { crossValidated: mean, metric } = lineage;
  const facts = [
    ...own,
    ['folds', mean === null ? 'none' : `${metric} ${formatScore(mean)}`],
    ['holdout', scores.join(', ') || 'none'],
    ...(lineage.split ? [['scored on', `${measuredOn(lineage.split)}. ${lineage.split.reason}`]] : []),
    ['trained on', `${counted(lineage.trainRows, 'row')} of ${counted(lineage.sources.length, 'shard')}`],
    ['run', `${lineage.runId}, with Fanfold ${lineage.fanfoldVersion}`],
    ...(version ? [['checksum', version.checksum]] : []),
  ];
  printText(formatTable([name + (version ? `@${version.version}` : ''), ''], facts));
}
