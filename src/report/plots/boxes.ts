import * as Plot from '@observablehq/plot';
import type { Box } from '../../run/records/details.js';
import { counted } from '../../support/format.js';
import { clip, formatValue } from '../format.js';
import { figure, type Html } from '../html.js';
import { categoryAxis, paddedAxis } from './axes.js';
import { ACCENT, drawChart } from './chart.js';
import { clamp, fullRange, type Range, within } from './ranges.js';

/** A group this small, with extreme values, would otherwise set the scale for all. */
const RARE_SHARE = 0.01;

export function boxFigure(title: string, groupColumn: string, valueColumn: string, boxes: Box[]): Html {
  const range = rangeOf(boxes);
  const groups = categoryAxis(
    groupColumn,
    boxes.map(({ label }) => label),
    0.4,
  );
  const values = paddedAxis(valueColumn, range);
  const at = (key: Exclude<keyof Box, 'label'>) => (box: Box) => clamp(box[key], range);
  const group = (_: Box, index: number): number => index;
  const line = { stroke: ACCENT };
  const middle = { stroke: 'var(--text)', strokeWidth: 2 };
  const body = {
    ...line,
    fill: 'var(--accent-soft)',
    title: (box: Box) => `${clip(box.label)}: median ${formatValue(box.median)}, ${counted(box.rows, 'row')}`,
  };
  const chart = groups.named
    ? drawChart({
        x: values,
        y: groups,
        marks: [
          Plot.ruleY(boxes, { y: group, x1: at('low'), x2: at('high'), ...line }),
          Plot.barX(boxes, { y: group, x1: at('q1'), x2: at('q3'), ...body }),
          Plot.tickX(boxes, { y: group, x: at('median'), ...middle }),
        ],
      })
    : drawChart({
        x: groups,
        y: values,
        marks: [
          Plot.ruleX(boxes, { x: group, y1: at('low'), y2: at('high'), ...line }),
          Plot.barY(boxes, { x: group, y1: at('q1'), y2: at('q3'), ...body }),
          Plot.tickY(boxes, { x: group, y: at('median'), ...middle }),
        ],
      });
  const cut = boxes.filter(({ low, high }) => !within(low, range) || !within(high, range));
  return figure(
    title,
    chart,
    'Median, quartiles, and whiskers within 1.5 box lengths.',
    cut.length > 0 && `Cut at the edge: ${counted(cut.length, 'rare group')}.`,
  );
}

function rangeOf(boxes: Box[]): Range {
  const whiskers = (chosen: Box[]): number[] => chosen.flatMap(({ low, high }) => [low, high]);
  const rows = boxes.reduce((sum, box) => sum + box.rows, 0);
  const [low, high] = fullRange(whiskers(boxes.filter((box) => box.rows >= RARE_SHARE * rows)));
  const reach = high - low || Number.POSITIVE_INFINITY;
  return fullRange(whiskers(boxes).filter((end) => within(end, [low - reach, high + reach])));
}
