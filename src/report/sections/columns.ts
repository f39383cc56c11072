// What the model makes of each column, and where it fails.
import { html } from 'hono/html';
import type { ExperimentDetails, Segment } from '../../run/records/details.js';
import type { ExperimentResult } from '../../run/records/result.js';
import { formatCount, formatScore } from '../../support/format.js';
import type { Allowance } from '../allowance.js';
import { clip, formatShare, formatValue, metricLabel } from '../format.js';
import { type Content, code, disclosure, figure, figureGrid, table } from '../html.js';
import { type Bar, barRows } from '../plots/bars.js';
import { effectFigures } from '../plots/effects.js';
import { barRange, within } from '../plots/ranges.js';

const MAX_BARS = 15;

export function columnsSection(
  experiment: ExperimentResult,
  details: Partial<ExperimentDetails>,
  allowance: Allowance,
): Content {
  const { permutationImportance = [], effects = [], segments } = details;
  const shuffled = largestFigure(
    'Permutation importance',
    `${metricLabel(experiment.metric)} worsens by`,
    permutationImportance.map(({ column, loss }) => ({ label: column, value: loss })),
    'The cost of shuffling one column in the holdout.',
  );
  const gains = largestFigure(
    'Importance in training',
    'Share',
    toBars(experiment.importances),
    'What trees gained by splitting on each column, or the variance of its linear terms. It flatters columns with many values.',
  );
  return html`<h3>What drives the predictions</h3>
${effects.length > 0 && html`<p class="muted">An effect is the mean prediction as one column changes and the others stay as they are. It describes the model, not a cause.</p>`}
${figureGrid([shuffled || gains, effectFigures(effects.slice(0, allowance.effects), experiment), coefficientFigure(experiment)])}
${shuffled && gains && disclosure('Importance in training', figureGrid([gains]))}
${coefficientTable(experiment, allowance)}
${segments && worstGroups(segments, experiment)}`;
}

function worstGroups(
  { metric, overall, worst }: NonNullable<ExperimentDetails['segments']>,
  { classes }: ExperimentResult,
): Content {
  const heading = html`<h3>Where it does worst</h3>`;
  if (worst.length === 0)
    return html`${heading}<p class="muted">No group of holdout rows does clearly worse than the whole.</p>`;
  const lean = ({ actual, predicted }: Segment): Content =>
    actual !== undefined &&
    predicted !== undefined &&
    html`<span class="muted block">${
      classes
        ? `${formatShare(actual)} are “${clip(classes[1], 60)}”, and the model expects ${formatShare(predicted)}`
        : `Their mean is ${formatValue(actual)}, and the model’s is ${formatValue(predicted)}`
    }</span>`;
  return html`${heading}
<p class="muted">Each column’s worst group of holdout rows, where that is more than chance. Over all rows, ${metricLabel(metric)} is ${formatScore(overall)}.</p>
${table(
  [
    { heading: 'Rows where', cell: (segment) => [describeGroup(segment), lean(segment)] },
    { heading: 'Share', numeric: true, cell: ({ share }) => formatShare(share) },
    { heading: metricLabel(metric), numeric: true, cell: ({ score }) => formatScore(score) },
  ],
  worst,
)}`;
}

function describeGroup({ column, by, label }: Segment): Content {
  if (by === 'word') return html`${code(column)} has “${clip(label, 80)}”`;
  const part = (by === 'month' || by === 'weekday' || by === 'hour') && `the ${by} of `;
  return html`${part}${code(column)} is ${clip(label, 80)}`;
}

function toBars(values: Record<string, number> = {}): Bar[] {
  return Object.entries(values).map(([label, value]) => ({ label, value }));
}

const largestOf = (bars: Bar[]): string | false =>
  bars.length > MAX_BARS && `The ${MAX_BARS} largest of ${formatCount(bars.length)}.`;

function largestFigure(title: string, valueTitle: string, bars: Bar[], note: string): Content {
  const largest = bars.toSorted((a, b) => b.value - a.value).slice(0, MAX_BARS);
  return (
    bars.length > 0 &&
    figure(title, barRows(largest, { labelTitle: 'Feature', valueTitle }), note, largestOf(bars))
  );
}

function coefficientFigure({ coefficients, importances }: ExperimentResult): Content {
  const bars = toBars(coefficients);
  // A linear model has importances when its features are derived, and their coefficients are then no guide.
  if (bars.length === 0 || importances) return undefined;
  const largest = bars.toSorted((a, b) => Math.abs(b.value) - Math.abs(a.value)).slice(0, MAX_BARS);
  const range = barRange(largest.map(({ value }) => value));
  return figure(
    'Coefficients',
    barRows(largest, { labelTitle: 'Feature', valueTitle: 'Coefficient', range, format: formatScore }),
    'Each is per unit of its own feature, so size is not importance.',
    largestOf(bars),
    largest.some(({ value }) => !within(value, range)) && 'Pale bars run off the scale.',
  );
}

function coefficientTable(
  { coefficients, intercept, intercepts }: ExperimentResult,
  allowance: Allowance,
): Content {
  if (!coefficients) return undefined;
  const terms = [
    ...(intercept === undefined ? [] : [{ label: '(intercept)', value: intercept }]),
    ...toBars(intercepts).map(({ label, value }) => ({ label: `${label}: (intercept)`, value })),
    ...toBars(coefficients),
  ];
  return disclosure(
    'All coefficients',
    table(
      [
        { heading: 'Term', cell: ({ label }) => code(label) },
        { heading: 'Coefficient', numeric: true, cell: ({ value }) => formatScore(value) },
      ],
      terms,
      allowance.rows,
    ),
  );
}
