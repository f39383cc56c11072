import { html } from 'hono/html';
import type { ExperimentDetails } from '../../run/records/details.js';
import type { ExperimentResult } from '../../run/records/result.js';
import { counted, formatCount, formatScore } from '../../support/format.js';
import { type Allowance, thin } from '../allowance.js';
import { metricLabel } from '../format.js';
import { type Content, code, disclosure, facts, figure, figureGrid, type Html, table } from '../html.js';
import { type Bar, barRows, histogramFigure } from '../plots/bars.js';
import { confusionFigure } from '../plots/confusion.js';
import { curveFigures } from '../plots/curves.js';
import { barRange, within } from '../plots/ranges.js';
import { fitFigure } from '../plots/scatter.js';

const MAX_BARS = 15;

export function modelSection(
  experiment: ExperimentResult,
  details: ExperimentDetails | undefined,
  allowance: Allowance,
): Html {
  const { holdout, rows, target, confusion, classes = [] } = experiment;
  const { curves = [], regression } = details ?? {};
  const scores = Object.entries(holdout);
  const testing =
    scores.length > 0 ? `scored on ${formatCount(rows.holdout)} others` : 'with no holdout to score';
  return html`<h3>The model</h3>
<p class="muted">Fitted on ${counted(rows.train, 'row')}, ${testing}.</p>
${scores.length > 0 && facts(scores.map(([metric, score]) => [metricLabel(metric), formatScore(score)]))}
${figureGrid([
  curves.length > 0 && curveFigures(curves, classes, allowance.points),
  confusion && confusionFigure(confusion, classes),
  regression && [
    fitFigure(target, thin(regression.points, allowance.points), regression.line),
    histogramFigure('Residuals', 'Actual minus predicted', regression.residuals),
  ],
  importanceFigure(experiment, details),
  coefficientFigure(experiment),
])}
${coefficientTable(experiment, allowance)}`;
}

function toBars(values: Record<string, number> = {}): Bar[] {
  return Object.entries(values).map(([label, value]) => ({ label, value }));
}

const largestOf = (bars: Bar[]): string | false =>
  bars.length > MAX_BARS && `The ${MAX_BARS} largest of ${formatCount(bars.length)}.`;

function importanceFigure(experiment: ExperimentResult, details?: ExperimentDetails): Content {
  const draw = (title: string, valueTitle: string, bars: Bar[], note: string): Content => {
    const largest = bars.toSorted((a, b) => b.value - a.value).slice(0, MAX_BARS);
    return (
      bars.length > 0 &&
      figure(title, barRows(largest, { labelTitle: 'Feature', valueTitle }), note, largestOf(bars))
    );
  };
  const shuffled = details?.permutationImportance ?? [];
  return [
    draw(
      'Permutation importance',
      `${metricLabel(experiment.metric)} worsens by`,
      shuffled.map(({ column, loss }) => ({ label: column, value: loss })),
      'The cost of shuffling one feature in the holdout.',
    ),
    draw(
      'Split importance',
      'Share of gain',
      toBars(experiment.importances),
      'What the trees gained by splitting on each feature.',
    ),
  ];
}

function coefficientFigure({ coefficients }: ExperimentResult): Content {
  const bars = toBars(coefficients);
  if (bars.length === 0) return undefined;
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
