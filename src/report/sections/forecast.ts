import { html } from 'hono/html';
import type { ForecastPictures, ForecastSummary } from '../../run/records/forecast.js';
import type { ExperimentResult } from '../../run/records/result.js';
import { counted, formatCount, formatScore } from '../../support/format.js';
import type { Allowance } from '../allowance.js';
import { clip, describeBlend, formatShare, metricLabel } from '../format.js';
import { type Content, disclosure, facts, figure, figureGrid, type Html, table } from '../html.js';
import { seriesFigure, stepsFigure } from '../plots/forecast.js';
import { rankMembers } from '../ranking.js';

const SCORES = ['mase', 'wape', 'smape', 'mae', 'rmse', 'bias'];

/** The total, one series by its place among the pictures, and the error by step. The dashboard shows these too. */
export function forecastFigures(experiment: ExperimentResult, pictures: ForecastPictures, series = 0): Html {
  const { total, steps, assumed } = pictures;
  const drawn = [total, pictures.series[series]].map(
    (picture) => picture && seriesFigure(picture, pictures, namingOf(experiment)),
  );
  const note = `The future of ${assumed.map((column) => `“${clip(column, 40)}”`).join(', ')} was not given, so these pictures hold the last values.`;
  return html`${figureGrid([...drawn, stepsFigure(steps, experiment.metric)])}${assumed.length > 0 && html`<p class="note">${note}</p>`}`;
}

const namingOf = ({ target, time = [] }: ExperimentResult) => ({ target, time: time.join(', ') });

export function forecastSection(
  experiment: ExperimentResult,
  summary: ForecastSummary,
  pictures: ForecastPictures | undefined,
  allowance: Allowance,
): Html {
  const { inferred, holdout, metric } = experiment;
  const { reach, every, count, sparse, windows, naive, sparseBlend } = summary;
  const others = (pictures?.series ?? []).filter(
    (_, at, all) => at > 0 && (at <= allowance.points / 80 || at >= all.length - allowance.points / 250),
  );
  const chosen = (picture: (typeof others)[number]): Content =>
    pictures &&
    disclosure(clip(picture.label), figureGrid([seriesFigure(picture, pictures, namingOf(experiment))]));
  const shown = (name: string, value: number | null | undefined): string =>
    typeof value === 'number' && ['wape', 'smape', 'bias'].includes(name)
      ? `${value < 0 ? '-' : ''}${formatShare(Math.abs(value))}`
      : formatScore(value);
  const scores = table<string>(
    [
      { heading: 'Score', cell: metricLabel },
      { heading: 'This model', numeric: true, cell: (name) => shown(name, holdout[name]) },
      { heading: 'Seasonal naive', numeric: true, cell: (name) => shown(name, naive[name]) },
    ],
    SCORES,
  );
  const members = table<ReturnType<typeof rankMembers>[number]>(
    [
      { heading: 'Member', cell: ({ learner }) => learner },
      { heading: 'Weight', numeric: true, cell: ({ share = '100%' }) => share },
      { heading: metricLabel(metric), numeric: true, cell: ({ mean }) => formatScore(mean) },
    ],
    rankMembers(experiment),
  );
  return html`${facts([
    ['Series', formatCount(count)],
    ['Horizon', reach],
    ['A value every', every],
    ['Backtests', formatCount(windows)],
  ])}
${pictures && forecastFigures(experiment, pictures)}
${others.length > 0 && html`<h3>Other series</h3><p class="muted">The largest, and then those that the backtest got most wrong.</p>${others.map(chosen)}`}
${inferred.length > 0 && html`<h3>What Fanfold chose</h3><ul class="choices">${inferred.map((choice) => html`<li>${clip(choice, 600)}</li>`)}</ul>`}
${figureGrid([
  metric in holdout &&
    figure('On the holdout', scores, 'Bias is how far the forecasts’ total was above the true one.'),
  figure(
    'The blend',
    members,
    windows > 1 && `Scores are means over the ${counted(windows - 1, 'backtest')} before the holdout.`,
    sparseBlend &&
      `The ${formatCount(sparse)} series that are mostly zeros have a blend of their own: ${describeBlend(sparseBlend)}.`,
  ),
])}`;
}
