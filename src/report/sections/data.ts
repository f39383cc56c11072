import { html } from 'hono/html';
import type { DataPlot, RunDetails } from '../../run/records/details.js';
import type { RowCounts, RunResult } from '../../run/records/result.js';
import { counted, formatCount } from '../../support/format.js';
import { type Allowance, thin } from '../allowance.js';
import { formatShare } from '../format.js';
import { type Content, code, facts, figure, figureGrid, type Html, table } from '../html.js';
import { barRows, countBars, histogramFigure } from '../plots/bars.js';
import { boxFigure } from '../plots/boxes.js';
import { scatterFigure } from '../plots/scatter.js';

const MAX_RULE_BARS = 12;

export function dataSection({ rows }: RunResult, { plots }: RunDetails, allowance: Allowance): Html {
  const counts: [string, number | false | undefined][] = [
    ['Rows read', rows.read],
    ['Kept', rows.kept],
    ['Sampled', rows.sampled !== rows.kept && rows.sampled],
    ['Training', rows.train],
    ['Gap', rows.gap || undefined],
    ['Holdout', rows.holdout],
  ];
  return html`<section id="data">
<h2>The data</h2>
${facts(counts.flatMap(([label, count]) => (typeof count === 'number' ? [[label, formatCount(count)]] : [])))}
${droppedRows(rows, allowance)}
${plots.length > 0 && html`<h3>The training rows</h3>`}
${figureGrid(plots.map((plot) => dataFigure(plot, allowance)))}
</section>`;
}

function droppedRows({ dropped, read, kept }: RowCounts, allowance: Allowance): Content {
  const rules = Object.entries(dropped).map(([label, value], index) => ({ label, value, number: index + 1 }));
  if (rules.length === 0) return html`<p class="muted">No row was dropped.</p>`;
  // Rules are SQL, too long for an axis, so the table names them and the plot uses their numbers.
  const bars = rules
    .filter(({ value }) => value > 0)
    .sort((a, b) => b.value - a.value)
    .slice(0, MAX_RULE_BARS)
    .sort((a, b) => a.number - b.number)
    .map(({ number, value }) => ({ label: String(number), value }));
  const list = table(
    [
      { heading: 'Rule', numeric: true, cell: ({ number }) => String(number) },
      { heading: 'Condition', cell: ({ label }) => code(label) },
      { heading: 'Dropped', numeric: true, cell: ({ value }) => formatCount(value) },
    ],
    rules,
    allowance.rows,
  );
  const chart =
    bars.length > 0 &&
    figure(
      'Rows dropped by each rule',
      barRows(bars, { labelTitle: 'Rule', valueTitle: 'Rows dropped', whole: true }),
      'A row counts under the first rule that it fails.',
    );
  return html`<h3>${counted(read - kept, 'row')} dropped <span class="muted">(${formatShare((read - kept) / read)})</span></h3>
${figureGrid([html`<div>${list}</div>`, chart])}`;
}

function dataFigure(plot: DataPlot, allowance: Allowance): Html {
  switch (plot.kind) {
    case 'bar': {
      const bars = plot.bars.map(({ label, rows }) => ({ label, value: rows }));
      return figure(plot.title, countBars(plot.x, bars));
    }
    case 'histogram':
      return histogramFigure(plot.title, plot.x, plot.histogram);
    case 'box':
      return boxFigure(plot.title, plot.x, plot.y, plot.boxes);
    case 'scatter':
      return scatterFigure(plot.title, plot.x, plot.y, thin(plot.points, allowance.points));
  }
}
