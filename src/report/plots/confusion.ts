import * as Plot from '@observablehq/plot';
import { range, sum } from 'd3-array';
import { formatCount } from '../../support/format.js';
import { formatValue } from '../format.js';
import { figure, type Html } from '../html.js';
import { categoryAxis } from './axes.js';
import { ACCENT, CHART_WIDTH, drawChart } from './chart.js';
import { compact, fitLabel, widest } from './labels.js';

/** More would leave no room for the counts. */
const MAX_CLASSES = 8;

export function confusionFigure(confusion: number[][], classes: string[]): Html {
  const groups = groupClasses(confusion);
  const labels = groups.map((group) =>
    group.length > 1 ? `${formatCount(group.length)} others` : fitLabel(classes[group[0]], 84),
  );
  const cells = groups.flatMap((actuals, y) => {
    const total = sum(actuals, (actual) => sum(confusion[actual]));
    return groups.map((predictions, x) => {
      const rows = sum(actuals, (actual) => sum(predictions, (predicted) => confusion[actual][predicted]));
      return { x, y, rows, share: rows / (total || 1) };
    });
  });
  // Weights may be far below 1.
  const spell = (rows: number): string => (rows < 100 ? formatValue(rows) : formatCount(rows));
  const cellWidth = (CHART_WIDTH - widest(labels) - 50) / groups.length;
  const roomy = widest(cells.map(({ rows }) => spell(rows))) < cellWidth;
  const chart = drawChart({
    x: categoryAxis('Predicted', labels, 0.04),
    y: categoryAxis('Actual', labels, 0.04),
    plotHeight: 190,
    marks: [
      Plot.cell(cells, { x: 'x', y: 'y', fill: ACCENT, fillOpacity: ({ share }) => 0.05 + 0.45 * share }),
      Plot.text(cells, {
        x: 'x',
        y: 'y',
        fill: 'var(--text)',
        text: ({ rows }) =>
          roomy || (rows < 1000 && Number.isInteger(rows)) ? spell(rows) : compact(rows, 2),
      }),
    ],
  });
  return figure(
    'Confusion matrix',
    chart,
    'Holdout rows, shaded by their share of the actual class.',
    groups.length < classes.length && 'The rarer classes are pooled, right or wrong.',
  );
}

/** Each of the most frequent classes alone, in their own order, and then all the others together. */
function groupClasses(confusion: number[][]): number[][] {
  const all = range(confusion.length);
  if (all.length <= MAX_CLASSES) return all.map((index) => [index]);
  const byRows = all.toSorted((a, b) => sum(confusion[b]) - sum(confusion[a]));
  const frequent = byRows.slice(0, MAX_CLASSES - 1).sort((a, b) => a - b);
  return [...frequent.map((index) => [index]), byRows.slice(MAX_CLASSES - 1)];
}
