import { html, nothing, type TemplateResult } from 'lit-html';
import { describeParams, formatSeconds, formatShare, metricLabel } from '../../report/format.js';
import { headlineScore, leaksFirst, NOT_SCORED } from '../../report/ranking.js';
import type { RunProgress } from '../../run/records/record.js';
import type { ExperimentResult } from '../../run/records/result.js';
import { formatCount, formatScore } from '../../support/format.js';
import type { Warning } from '../../support/warning.js';
import { api, type FinishedRun, type Run } from './api.js';
import { facts, linkTo, localTime, reportLink, statusTag } from './parts.js';
import type { Screen } from './screen.js';

/** Follows one run to its end. */
export function showRun(screen: Screen, runId: string): void {
  let ended = false;

  async function refresh(): Promise<number | undefined> {
    const run = await api.run(runId);
    // An answer that was overtaken must not bring an ended run back to life.
    if (ended) return undefined;
    ended = run.status !== 'running';
    screen.draw(
      run.name,
      html`<h1 tabindex="-1">${run.name}</h1>
        <p class="muted"><span role="status">${statusTag(run.status)}</span> <code>${runId}</code> · ${localTime(run.createdAt)}</p>
        ${body(run)}`,
    );
    const age = Date.now() - Date.parse(run.createdAt);
    return ended ? undefined : age < 60_000 ? 700 : 3000;
  }

  const cancel = (): Promise<void> => screen.attempt(() => api.cancel(runId).then(refresh));

  function body(run: Run): TemplateResult {
    switch (run.status) {
      case 'running':
        return html`<div class="panel">
          ${progressBar(run.progress ?? { stage: run.stage, done: 0, total: 0 })}
          <button type="button" @click=${cancel}>Cancel run</button>
        </div>`;
      case 'cancelled':
        return html`<p>It was cancelled, and published nothing. Its finished tasks will be reused if you start it again.</p>`;
      case 'failed':
        return html`<p class="notice">${run.error?.message}</p><p><a href=${linkTo()}>Back to the form</a></p>`;
      case 'succeeded':
        return html`<p class="actions">${reportLink(screen, runId)}</p>${outcome(run)}`;
    }
  }

  screen.poll(refresh);
}

function progressBar({ stage, done, total }: RunProgress): TemplateResult {
  const count = total > 0 ? `${formatCount(done)} of ${formatCount(total)} tasks done` : '';
  return html`<label for="progress">Stage: ${stage} <span class="muted">${count}</span></label>
    <progress id="progress" max=${total || 1} value=${total > 0 ? done : nothing}></progress>`;
}

function outcome({ experiments, warnings, rows, tasks, seconds }: FinishedRun): TemplateResult {
  return html`<div class="cards">${experiments.map(card)}</div>
    ${warnings.length > 0 ? html`<h2>Warnings</h2><ul class="warnings">${leaksFirst(warnings).map(warningItem)}</ul>` : nothing}
    ${facts([
      ['Rows read', formatCount(rows.read)],
      ['Kept', formatCount(rows.kept)],
      ['Tasks run', formatCount(tasks.run)],
      ['Tasks reused', formatCount(tasks.reused)],
      ['Time', formatSeconds(seconds)],
    ])}`;
}

function card(experiment: ExperimentResult): TemplateResult {
  const { name, target, metric, interval, best, model, promotion } = experiment;
  const { score, baseline, measured } = headlineScore(experiment);
  return html`<article class="card">
    <h2>${name}</h2>
    <p class="muted">Predicts <code>${target}</code></p>
    <p class="score">${score === null ? NOT_SCORED : html`<strong>${formatScore(score)}</strong> ${metricLabel(metric)} ${measured}`}</p>
    <dl class="pairs">
      ${
        interval
          ? html`<dt>${formatShare(interval.level)} interval</dt><dd>${formatScore(interval.low)} to ${formatScore(interval.high)}</dd>`
          : nothing
      }
      <dt>Baseline</dt><dd>${formatScore(baseline)}</dd>
      <dt>Best model</dt><dd>${best.learner} <span class="muted block">${describeParams(best.params)}</span></dd>
      <dt>Saved as</dt><dd><a href=${linkTo('models', model.name)}>${model.name}@${model.version}</a></dd>
      ${promotion ? html`<dt>Promotion</dt><dd>${promotion.reason}</dd>` : nothing}
    </dl>
  </article>`;
}

function warningItem({ code, experiment, message }: Warning): TemplateResult {
  return html`<li>
    <strong>${code}</strong> <span class="muted">${experiment ? `in ${experiment}` : ''}</span>
    <span class="block">${message}</span>
  </li>`;
}
