// A run that has succeeded: each model's verdict, its leaderboard, and what it rests on.
import { html, nothing, type TemplateResult } from 'lit-html';
import {
  describeBlend,
  describeParams,
  describeThreshold,
  formatBeside,
  formatShare,
  metricLabel,
} from '../../../report/format.js';
import { headlineScore, NOT_SCORED, rankCandidates } from '../../../report/ranking.js';
import type { ExperimentResult } from '../../../run/records/result.js';
import { counted, formatCount, formatScore } from '../../../support/format.js';
import { bars } from '../charts/bars.js';
import type { FinishedRun } from '../service/api.js';
import { linkTo } from '../ui/address.js';
import { breakable, facts, modelLink, section, warningList } from '../ui/parts.js';
import { type Entrant, leaderboard } from './leaderboard.js';

const LEADING_COLUMNS = 7;

export function result({ experiments, warnings, rows, tasks }: FinishedRun): TemplateResult {
  return html`${experiments.map((experiment) => html`<div class="halves">${verdict(experiment)}${drivers(experiment)}</div>`)}
    ${section('Warnings', warningList(warnings))}
    ${experiments.map((each) => section(experiments.length > 1 ? `Leaderboard of ${each.name}` : 'Leaderboard', ranking(each)))}
    ${facts([
      ['Rows read', formatCount(rows.read)],
      ['Trained on', formatCount(rows.train)],
      ['Held out', formatCount(rows.holdout)],
      ['Tasks run', formatCount(tasks.run)],
      ['Tasks reused', formatCount(tasks.reused)],
    ])}`;
}

export const winnerOf = ({ blend, best }: ExperimentResult): TemplateResult =>
  html`${blend ? 'blend' : best.learner} <span class="note block">${blend ? describeBlend(blend) : describeParams(best.params)}</span>`;

function verdict(experiment: ExperimentResult): TemplateResult {
  const { name, target, metric, interval, model, promotion, drift, passes } = experiment;
  const { score, baseline, measured } = headlineScore(experiment);
  const pair = (label: string, value: unknown): unknown =>
    value ? html`<dt>${label}</dt><dd>${value}</dd>` : nothing;
  const drifted = drift?.filter(({ drifted }) => drifted).map(({ column }) => column);
  const version = { version: String(model.version) };
  return html`<article class="card">
    <h2>${name === target ? 'Predicts' : `${name} predicts`} <code>${target}</code></h2>
    <p class="score">${score === null ? NOT_SCORED : html`<strong>${formatScore(score)}</strong> ${metricLabel(metric)} ${measured}`}</p>
    <dl class="pairs">
      ${interval && pair(`${formatShare(interval.level)} interval`, `${formatScore(interval.low)} to ${formatScore(interval.high)}`)}
      ${pair('Baseline', formatScore(baseline))} ${pair('Winner', winnerOf(experiment))}
      ${pair('Trained in', passes && `${counted(passes.rounds, 'round')} over all the rows`)}
      ${pair('Threshold', describeThreshold(experiment))} ${pair('Saved as', modelLink(model))}
      ${pair('Promotion', promotion?.reason)} ${pair('Drift', drifted && (drifted.join(', ') || 'none'))}
    </dl>
    <div class="actions">
      <a class="button small" href=${linkTo(['models', model.name, 'try'], version)}>Try it</a>
      <a class="button small" href=${linkTo(['models', model.name], version)}>Ship it</a>
    </div>
  </article>`;
}

function drivers({ permutationImportance = [], metric }: ExperimentResult): unknown {
  const leading = permutationImportance.toSorted((a, b) => b.loss - a.loss).slice(0, LEADING_COLUMNS);
  if (leading.length === 0) return nothing;
  return html`<article class="card plain">
    <h2>What it relies on</h2>
    <p class="note">How much worse ${metricLabel(metric)} gets when a column is shuffled.</p>
    ${bars(leading.map(({ column, loss }) => ({ label: html`<code>${breakable(column)}</code>`, value: loss, text: formatBeside(loss, leading[0].loss) })))}
  </article>`;
}

function ranking(experiment: ExperimentResult): unknown {
  const { blend, blendScores, metric, passes } = experiment;
  const singles = rankCandidates(experiment).map(
    (each): Entrant => ({ ...each, tag: each.chosen && !blend ? 'published' : undefined }),
  );
  if (singles.every(({ mean }) => mean === null)) return nothing;
  const blended =
    blend && blendScores
      ? [{ learner: 'blend', params: {}, ...blendScores, tag: 'published', detail: describeBlend(blend) }]
      : [];
  return html`<p class="note">Mean scores across the folds${passes && ` of a sample of ${counted(passes.sampleRows.train, 'row')}`}, on which the winner was chosen.</p>${leaderboard(metric, [...blended, ...singles])}`;
}
