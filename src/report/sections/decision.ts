// How to act on the model's scores: its threshold, or its intervals.
import { html } from 'hono/html';
import {
  type Decisions,
  f1Of,
  flaggedShareOf,
  precisionOf,
  recallOf,
} from '../../judge/metrics/thresholds.js';
import type { ExperimentDetails } from '../../run/records/details.js';
import type { ExperimentResult } from '../../run/records/result.js';
import type { ThresholdSpec } from '../../spec/schema.js';
import { counted } from '../../support/format.js';
import { clip, formatAmount, formatShare, formatValue } from '../format.js';
import { type Content, figure, figureGrid, type TableColumn, table } from '../html.js';
import { intervalFigure, liftFigure } from '../plots/decision.js';

export function decisionSection(experiment: ExperimentResult, details: Partial<ExperimentDetails>): Content {
  return [thresholdPart(experiment, details), intervalPart(experiment, details)];
}

function thresholdPart(
  { threshold = 0.5, classes = [] }: ExperimentResult,
  { decision, thresholds, lift = [] }: Partial<ExperimentDetails>,
): Content {
  if (!decision && !thresholds) return undefined;
  const { aim, acrossFolds } = decision ?? {};
  const share = (heading: string, of: (outcome: Decisions) => number): TableColumn<Decisions> => ({
    heading,
    numeric: true,
    cell: (outcome) => formatShare(of(outcome)),
  });
  const columns: TableColumn<Decisions>[] = [
    {
      heading: 'Threshold',
      cell: (outcome) =>
        outcome.threshold === threshold
          ? html`<mark>${formatValue(threshold)}</mark>`
          : formatValue(outcome.threshold),
    },
    share('Flagged', flaggedShareOf),
    share('Precision', precisionOf),
    share('Recall', recallOf),
    { heading: 'F1', numeric: true, cell: (outcome) => f1Of(outcome).toFixed(2) },
  ];
  return html`<h3>The threshold</h3>
<p>A row is flagged as “${clip(classes[1], 60)}” when its probability is above <strong>${threshold}</strong>${describeAim(aim)}.
${acrossFolds && `Across the folds, that flags ${formatShare(flaggedShareOf(acrossFolds))} of the rows and finds ${formatShare(recallOf(acrossFolds))} of the positives.`}</p>
${figureGrid([
  thresholds &&
    figure(
      'Thresholds on the holdout',
      table(columns, thresholds),
      'The model’s own is marked. Precision is the share of flagged rows that are positive, and recall the share of positives that are flagged.',
    ),
  lift.length > 0 && liftFigure(lift),
])}`;
}

function describeAim(aim?: ThresholdSpec): string {
  if (typeof aim !== 'object') return '';
  if ('recall' in aim) return `, which was chosen for a recall of ${formatShare(aim.recall)}`;
  if ('precision' in aim) return `, which was chosen for a precision of ${formatShare(aim.precision)}`;
  if ('maximize' in aim) return ', which was chosen for the best F1';
  return `, which costs least when a false positive costs ${formatValue(aim.falsePositiveCost)} and a false negative ${formatValue(aim.falseNegativeCost)}`;
}

function intervalPart({ target }: ExperimentResult, { intervals }: Partial<ExperimentDetails>): Content {
  if (!intervals) return undefined;
  const coverage = table(
    [
      { heading: 'Level', cell: ({ level }) => formatShare(level) },
      { heading: 'Covered', numeric: true, cell: ({ covered }) => formatShare(covered) },
      { heading: 'Mean width', numeric: true, cell: ({ width }) => formatAmount(width) },
    ],
    intervals.coverage,
  );
  const { level, rows } = intervals;
  const byChance = 1.96 * Math.sqrt((level * (1 - level)) / rows);
  const excess = (intervals.coverage.find((each) => each.level === level)?.covered ?? level) - level;
  return html`<h3>Prediction intervals</h3>
${figureGrid([
  figure(
    'Coverage on the holdout',
    coverage,
    `On ${counted(rows, 'row')}, chance alone moves the coverage at ${formatShare(level)} by up to ${(100 * byChance).toFixed(1)} points.`,
    Math.abs(excess) > byChance &&
      `Here the gap is larger, so these intervals are ${excess > 0 ? 'wider than they need be' : 'too narrow'}.`,
    'Coverage holds on average, and only for rows like the training rows.',
  ),
  intervalFigure(target, intervals),
])}`;
}
