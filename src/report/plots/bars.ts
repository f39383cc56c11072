import * as Plot from '@observablehq/plot';
import type { Histogram } from '../../run/records/details.js';
import { counted, formatCount } from '../../support/format.js';
import { clip, formatBeside, formatValue } from '../format.js';
import { figure, type Html } from '../html.js';
import { categoryAxis, countAxis, numberAxis } from './axes.js';
import { ACCENT, CHART_WIDTH, drawChart, MAX_Y_LABEL, MUTED } from './chart.js';
import { fitLabel, widest } from './labels.js';
import { clamp, fullRange, type Range, within } from './ranges.js';

export interface Bar {
  label: string;
  value: number;
  colour?: string;
}

interface BarOptions {
  labelTitle: string;
  valueTitle: string;
  /** The values are counts. */
  whole?: boolean;
  format?(value: number): string;
  /** Longer bars are cut at its ends, and drawn paler. */
  range?: Range;
}

const indexOf = (_: unknown, index: number): number => index;

/** A row for each bar, with its value written beside it. */
export function barRows(bars: Bar[], { labelTitle, valueTitle, whole, ...options }: BarOptions): Html {
  const range = options.range ?? fullRange([0, ...bars.map(({ value }) => value)]);
  const format =
    options.format ?? ((value: number) => (whole ? formatCount(value) : formatBeside(value, range[1])));
  const texts = bars.map(({ value }) => format(value));
  const labels = bars.map(({ label }) => label);
  const x = numberAxis(valueTitle, range, { whole });
  const marginRight = widest(texts) + 12;
  const marks = [
    Plot.barX(bars, {
      x: ({ value }) => clamp(value, range),
      y: indexOf,
      fill: ({ colour }) => colour ?? ACCENT,
      fillOpacity: ({ value }) => (within(value, range) ? 1 : 0.4),
      title: ({ label }) => clip(label),
    }),
    Plot.text(texts, { y: indexOf, text: String, frameAnchor: 'right', dx: marginRight - 1 }),
  ];
  if (widest(labels) <= MAX_Y_LABEL) {
    const y = categoryAxis(labelTitle, labels);
    return drawChart({ x, y, marginRight, marks: [marks, Plot.ruleX([0], { stroke: MUTED })] });
  }
  // Long labels get a line of their own, above their bars.
  const text = (label: string): string => fitLabel(label, CHART_WIDTH - marginRight - 40);
  return drawChart({
    x: { ...x, scale: { ...x.scale, grid: false } },
    y: { ...categoryAxis(labelTitle, labels, 0.74), ticks: [], labels: [] },
    marginRight,
    plotHeight: 34 * bars.length + 24,
    marks: [
      marks,
      Plot.tickX(bars, { x: () => 0, y: indexOf, stroke: MUTED }),
      Plot.text(labels, { y: indexOf, text, frameAnchor: 'left', dy: -12 }),
    ],
  });
}

/** Upright bars when the labels are numbers, which have an order of their own; otherwise rows. */
export function countBars(column: string, bars: Bar[]): Html {
  const x = categoryAxis(
    column,
    bars.map(({ label }) => label),
  );
  if (x.named) return barRows(bars, { labelTitle: column, valueTitle: 'Rows', whole: true });
  const title = ({ label, value }: Bar): string => `${label}: ${counted(value, 'row')}`;
  return drawChart({
    x,
    y: countAxis(
      'Rows',
      bars.map(({ value }) => value),
    ),
    marks: [Plot.barY(bars, { x: indexOf, y: 'value', fill: ACCENT, title })],
  });
}

export function histogramFigure(title: string, column: string, histogram: Histogram): Html {
  const { edges, counts, below, above } = histogram;
  const x = numberAxis(column, fullRange(edges));
  const chart = drawChart({
    x: { ...x, scale: { ...x.scale, grid: false } },
    y: countAxis('Rows', counts),
    marks: [
      Plot.rectY(counts, {
        x1: (_, bin) => edges[bin],
        x2: (_, bin) => edges[bin + 1],
        y: Number,
        fill: ACCENT,
        insetRight: 0.75,
      }),
    ],
  });
  const outside = [
    below > 0 && `${counted(below, 'row')} below ${formatValue(edges[0])}`,
    above > 0 && `${counted(above, 'row')} above ${formatValue(edges[counts.length])}`,
  ].filter(Boolean);
  return figure(title, chart, outside.length > 0 && `Off the scale: ${outside.join(' and ')}.`);
}
