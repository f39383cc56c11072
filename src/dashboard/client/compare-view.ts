import { html, nothing, type TemplateResult } from 'lit-html';
import { higherIsBetter } from '../../judge/metrics/direction.js';
import { describeParams, formatSeconds, metricLabel } from '../../report/format.js';
import { headlineScore } from '../../report/ranking.js';
import type { ExperimentResult } from '../../run/records/result.js';
import { InputError } from '../../support/errors.js';
import { formatCount, formatScore } from '../../support/format.js';
import { api, type FinishedRun } from './api.js';
import { linkTo, localTime } from './parts.js';
import type { Screen } from './screen.js';

/** One side is missing when only the other run has the experiment. */
type Pair = [ExperimentResult | undefined, ExperimentResult | undefined];

const SIDES = html`<thead><tr><td></td><th scope="col">A</th><th scope="col">B</th></tr></thead>`;

export function showComparison(screen: Screen, runIds: [string, string]): void {
  screen.poll(async () => {
    const runs = await Promise.all(runIds.map(finishedRun));
    const row = (label: string, cell: (run: FinishedRun) => unknown): TemplateResult =>
      tableRow(label, runs.map(cell));
    screen.draw(
      'Two runs compared',
      html`<h1 tabindex="-1">Two runs compared</h1>
        <table class="sides">${SIDES}<tbody>
          ${row('Run', ({ runId, name }) => html`<a href=${linkTo('runs', runId)}>${name}</a>`)}
          ${row('Started', ({ createdAt }) => localTime(createdAt))}
          ${row('Rows read', ({ rows }) => formatCount(rows.read))}
          ${row('Rows kept', ({ rows }) => formatCount(rows.kept))}
          ${row('Time', ({ seconds }) => formatSeconds(seconds))}
          ${row('Warnings', ({ warnings }) => [...new Set(warnings.map(({ code }) => code))].join(', ') || 'none')}
        </tbody></table>
        ${pairUp(runs[0].experiments, runs[1].experiments).map(experimentTable)}`,
    );
    return undefined;
  });
}

async function finishedRun(runId: string): Promise<FinishedRun> {
  const run = await api.run(runId);
  if (run.status === 'succeeded') return run;
  throw new InputError('conflict', `Run ${runId} has no result to compare: its status is ${run.status}.`);
}

/** By name, and then those that are left by target. */
function pairUp(first: ExperimentResult[], second: ExperimentResult[]): Pair[] {
  const unpaired = new Set(second);
  const pairs = first.map((experiment): Pair => [experiment, undefined]);
  for (const key of ['name', 'target'] as const) {
    for (const pair of pairs) {
      pair[1] ??= [...unpaired].find((other) => other[key] === pair[0]?.[key]);
      if (pair[1]) unpaired.delete(pair[1]);
    }
  }
  return [...pairs, ...[...unpaired].map((experiment): Pair => [undefined, experiment])];
}

function experimentTable(pair: Pair): TemplateResult {
  const present = pair.filter((experiment) => experiment !== undefined);
  const cells = (cell: (experiment: ExperimentResult) => unknown): unknown[] =>
    pair.map((experiment) => (experiment ? cell(experiment) : '-'));
  const row = (label: string, cell: (experiment: ExperimentResult) => unknown): TemplateResult =>
    tableRow(label, cells(cell));
  const metrics = new Set(present.flatMap(({ holdout }) => Object.keys(holdout)));
  return html`<h2>${[...new Set(present.map(({ name }) => name))].join(' and ')}</h2>
    <p>${judgement(pair)}</p>
    <table class="sides">${SIDES}<tbody>
      ${row('Model', ({ model }) => html`<a href=${linkTo('models', model.name)}>${model.name}@${model.version}</a>`)}
      ${[...metrics].map((metric) => row(metricLabel(metric), ({ holdout }) => formatScore(holdout[metric])))}
      ${row('Baseline', (each) => `${metricLabel(each.metric)} ${formatScore(headlineScore(each).baseline)}`)}
      ${row('Across folds', ({ metric, candidates, best }) => `${metricLabel(metric)} ${formatScore(candidates[best.index].mean)}`)}
      ${row('Target', ({ target }) => target)}
      ${row('Features', ({ numeric, categorical }) => [...numeric, ...categorical].join(', '))}
      ${row('Learner', ({ best }) => best.learner)}
      ${row('Parameters', ({ best }) => describeParams(best.params))}
      ${row('Training rows', ({ rows }) => formatCount(rows.train))}
      ${row('Holdout rows', ({ rows }) => formatCount(rows.holdout))}
    </tbody></table>`;
}

function judgement([a, b]: Pair): string {
  if (!a || !b) return `Only run ${a ? 'A' : 'B'} has this experiment.`;
  if (a.target !== b.target) return 'These predict different targets, so their scores cannot be compared.';
  const [scoreA, scoreB] = [a.holdout[a.metric] ?? null, b.holdout[a.metric] ?? null];
  const metric = metricLabel(a.metric);
  if (scoreA === null || scoreB === null) return `They have no holdout ${metric} in common.`;
  if (scoreA === scoreB) return `Both have the same holdout ${metric}.`;
  const winner = scoreA > scoreB === higherIsBetter(a.metric) ? 'A' : 'B';
  const intervals = a.metric === b.metric && a.interval && b.interval && [a.interval, b.interval];
  const overlap = intervals && intervals[0].low <= intervals[1].high && intervals[1].low <= intervals[0].high;
  return [
    `${winner} has the better holdout ${metric}, by ${formatScore(Math.abs(scoreA - scoreB))}.`,
    overlap ? 'Their intervals overlap, so that may be chance.' : '',
    a.rows.holdout === b.rows.holdout ? '' : 'They were scored on different rows.',
  ].join(' ');
}

/** Fades a row that is the same on both sides, so that the eye finds what changed. */
function tableRow(label: string, cells: unknown[]): TemplateResult {
  return html`<tr class=${cells[0] === cells[1] ? 'same' : nothing}><th scope="row">${label}</th>${cells.map((cell) => html`<td>${cell}</td>`)}</tr>`;
}
