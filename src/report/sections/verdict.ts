// What a reader needs first: each model, how good it is, and why the score might mislead.
import { html } from 'hono/html';
import type { ExperimentDetails, RunDetails } from '../../run/records/details.js';
import type { ExperimentResult, RunResult } from '../../run/records/result.js';
import { counted, formatScore } from '../../support/format.js';
import type { Warning } from '../../support/warning.js';
import type { Allowance } from '../allowance.js';
import {
  clip,
  describeBlend,
  describeParams,
  describeThreshold,
  formatAmount,
  formatShare,
  metricLabel,
} from '../format.js';
import { type Content, code, disclosure, type Html, leftOut } from '../html.js';
import { headlineScore, leaksFirst } from '../ranking.js';
import { termsOf, verdictOf } from '../verdict.js';

const OPEN_WARNINGS = 6;

export function verdictSection(
  { experiments, warnings }: RunResult,
  { spec, experiments: details }: RunDetails,
  allowance: Allowance,
): Html {
  const cards = experiments.map((experiment) =>
    card(
      experiment,
      warnings,
      details.find(({ name }) => name === experiment.name),
    ),
  );
  return html`<section id="verdict">
<h2>Verdict</h2>
<div class="cards">${cards}</div>
${warningList(warnings, allowance)}
${'checks' in spec && spec.checks === false && html`<p class="muted">Checks were off, so no leak was looked for.</p>`}
</section>`;
}

function card(experiment: ExperimentResult, warnings: Warning[], details?: ExperimentDetails): Html {
  const { name, target, classes, metric, interval, best, blend, model, promotion, split, onKnownEntities } =
    experiment;
  const decision = describeThreshold(experiment);
  const covering = details?.intervals?.coverage.find(({ level }) => level === details.intervals?.level);
  const { score, baseline, measured } = headlineScore(experiment);
  const drifted = experiment.drift?.filter((feature) => feature.drifted) ?? [];
  const row = (label: string, value: Content): Html => html`<dt>${label}</dt><dd>${value}</dd>`;
  const flag = (text: Content): Html => html`<p class="flag">${text}</p>`;
  return html`<article class="card">
<h3>${clip(name)}</h3>
<p class="muted">${experiment.forecast ? 'Forecasts' : 'Predicts'} ${code(target)}${classes && ` (${classes.length} classes)`}</p>
<p class="verdict">${verdictOf(experiment, warnings)}</p>
<dl class="pairs">
${score !== null && row(metricLabel(metric), html`<strong>${formatScore(score)}</strong> ${measured}`)}
${interval && row(`${formatShare(interval.level)} interval`, `${formatScore(interval.low)} to ${formatScore(interval.high)}`)}
${onKnownEntities !== undefined && row('Known entities', html`About ${formatScore(onKnownEntities)} for values of ${code(split?.column ?? '')} that it has met`)}
${baseline !== null && row('Baseline', formatScore(baseline))}
${decision && row('Threshold', decision)}
${typeof experiment.holdout.coverage === 'number' && row('Prediction intervals', `At 80%, they cover ${formatShare(experiment.holdout.coverage)} of the holdout`)}
${covering && row('Prediction intervals', `At ${formatShare(covering.level)}, they cover ${formatShare(covering.covered)} of the holdout, and are ${formatAmount(covering.width)} wide on average`)}
${
  blend
    ? row('Model', html`A blend of ${blend.length} <span class="muted block">${describeBlend(blend)}</span>`)
    : row(
        'Best model',
        html`${best.learner} <span class="muted block">${clip(describeParams(best.params), 300)}</span>`,
      )
}
${row('Saved as', code(`${model.name}@${model.version}`))}
${promotion && row('Promotion', `${promotion.promoted ? 'Promoted' : 'Not promoted'} to ${promotion.alias}`)}
</dl>
${drifted.length > 0 && flag(`Drift in ${counted(drifted.length, 'feature')}.`)}
${score !== null && disclosure('What these mean', terms(experiment))}
</article>`;
}

const terms = ({ metric, forecast }: ExperimentResult): Html =>
  html`<dl class="terms">${termsOf(metric, !!forecast).map(([term, meaning]) => html`<dt>${term}</dt><dd>${meaning}</dd>`)}</dl>`;

function warningList(warnings: Warning[], allowance: Allowance): Html {
  if (warnings.length === 0) return html`<p class="muted">No warnings.</p>`;
  const items = leaksFirst(warnings)
    .slice(0, allowance.rows)
    .map(
      (warning) =>
        html`<li><strong>${clip(warning.code)}</strong>${
          warning.experiment && html` <span class="muted">in ${clip(warning.experiment)}</span>`
        }<span class="block">${clip(warning.message, 800)}</span></li>`,
    );
  const more = items.slice(OPEN_WARNINGS);
  return html`<h3>${counted(warnings.length, 'warning')}</h3>
<ul class="warnings">${items.slice(0, OPEN_WARNINGS)}</ul>
${
  more.length > 0 &&
  disclosure('More warnings', [
    html`<ul class="warnings">${more}</ul>`,
    leftOut(warnings.length - items.length),
  ])
}`;
}
