// For a model whose rows were too many for one task: what saw all of them, and what saw a sample.
import { html } from 'hono/html';
import type { ExperimentResult } from '../../run/records/result.js';
import { counted, formatCount, formatScore } from '../../support/format.js';
import { metricLabel } from '../format.js';
import { type Content, facts, figureGrid, table } from '../html.js';

export function passesSection({ passes, rows, metric, holdout }: ExperimentResult): Content {
  if (!passes) return undefined;
  const { memoryMegabytes, rounds, sampleRows, sampleScore } = passes;
  const saw: [work: string, rows: string][] = [
    ['The published model', `All ${counted(rows.train, 'training row')}`],
    ['Its scores and the baseline’s', `All ${counted(rows.holdout, 'held-out row')}`],
    [
      'The search, encoders, threshold and intervals',
      `A sample of ${counted(sampleRows.train, 'training row')}`,
    ],
    ['Checks, plots, drift and promotion', `That sample, and ${counted(sampleRows.holdout, 'held-out row')}`],
  ];
  const score = (value: number | null | undefined): string => formatScore(value ?? null);
  return html`<h3>What saw which rows</h3>
${facts([
  ['Memory setting', `${formatCount(memoryMegabytes)} MB`],
  ['Rounds over all rows', formatCount(rounds)],
  [`${metricLabel(metric)}, trained on the sample`, score(sampleScore)],
  [`${metricLabel(metric)}, trained on all rows`, score(holdout[metric])],
])}
${figureGrid([
  table(
    [
      { heading: 'Work', cell: ([work]) => work },
      { heading: 'Saw', cell: ([, seen]) => seen },
    ],
    saw,
  ),
])}`;
}
