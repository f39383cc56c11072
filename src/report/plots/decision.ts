import * as Plot from '@observablehq/plot';
import type { ExperimentDetails } from '../../run/records/details.js';
import { counted } from '../../support/format.js';
import { formatShare } from '../format.js';
import { figure, type Html } from '../html.js';
import { numberAxis, paddedAxis } from './axes.js';
import { ACCENT, CAUTION, drawChart, FAINT, legend, MUTED } from './chart.js';
import { bulkRange, clamp, fullRange, within } from './ranges.js';

export function liftFigure(lift: [share: number, lift: number][]): Html {
  const points = lift.map(([share, times]) => [100 * share, times]);
  const [share, times] = lift.find((point) => point[0] >= 0.1) ?? lift[0];
  const chart = drawChart({
    x: numberAxis('Rows taken, likeliest first (%)', [0, 100]),
    y: numberAxis('Times as many positives as at random', [
      0,
      1.1 * Math.max(...lift.map((point) => point[1])),
    ]),
    marks: [
      Plot.ruleY([1], { stroke: MUTED, strokeDasharray: '4 4' }),
      Plot.line(points, { stroke: ACCENT, strokeWidth: 1.75, marker: 'dot' }),
    ],
  });
  return figure(
    'Lift',
    chart,
    `The likeliest ${formatShare(share)} of the rows hold ${formatShare(share * times)} of the positives, ${times.toFixed(1)} times as many as rows taken at random.`,
  );
}

export function intervalFigure(
  target: string,
  { sample, level }: NonNullable<ExperimentDetails['intervals']>,
): Html {
  const x = bulkRange(sample.map(([predicted]) => predicted));
  const rows = sample
    .map(([predicted, actual, low, high]) => ({ predicted, actual, low, high }))
    .filter(({ predicted }) => within(predicted, x));
  const y = fullRange([...bulkRange(rows.flatMap(({ actual, low, high }) => [actual, low, high])), ...x]);
  const drawn = rows.filter(({ actual }) => within(actual, y));
  const chart = drawChart({
    x: paddedAxis(`Predicted ${target}`, x),
    y: paddedAxis(`Actual ${target}`, y),
    marks: [
      Plot.ruleX(drawn, {
        x: 'predicted',
        y1: ({ low }) => clamp(low, y),
        y2: ({ high }) => clamp(high, y),
        stroke: FAINT,
      }),
      Plot.dot(drawn, {
        x: 'predicted',
        y: 'actual',
        r: 2.25,
        fill: ({ actual, low, high }) => (within(actual, [low, high]) ? ACCENT : CAUTION),
      }),
    ],
  });
  const key = legend([
    { label: 'Interval', colour: FAINT },
    { label: 'Inside it', colour: ACCENT },
    { label: 'Outside it', colour: CAUTION },
  ]);
  return figure(
    `${formatShare(level)} intervals`,
    [chart, key],
    `${counted(drawn.length, 'row')} drawn${drawn.length < sample.length ? `; ${sample.length - drawn.length} more off the scale` : ''}.`,
  );
}
