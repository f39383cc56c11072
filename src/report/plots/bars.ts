import * as Plot from '@observablehq/plot';
import type { Histogram } from '../../runs/details.js';
import { clip, counted, formatCount, formatScore, formatValue } from '../format.js';
import { figure, type Html } from '../html.js';
import { categoryAxis, countAxis, numberAxis } from './axes.js';
import { ACCENT, drawChart, MUTED } from './chart.js';
import { widest } from './labels.js';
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
  /** Longer bars are cut at its ends, and drawn paler. */
  range?: Range;
}

const indexOf = (_: unknown, index: number): number => index;

/** A row for each bar, with its value written beside it. */
export function barRows(bars: Bar[], { labelTitle, valueTitle, whole, ...options }: BarOptions): Html {
  const range = options.range ?? fullRange([0, ...bars.map(({ value }) => value)]);
  const texts = bars.map(({ value }) => (whole ? formatCount(value) : formatScore(value)));
  const marginRight = widest(texts) + 12;
  return drawChart({
    x: numberAxis(valueTitle, range, { whole }),
    y: categoryAxis(
      labelTitle,
      bars.map(({ label }) => label),
    ),
    marginRight,
    marks: [
      Plot.barX(bars, {
        x: ({ value }) => clamp(value, range),
        y: indexOf,
        fill: ({ colour }) => colour ?? ACCENT,
        fillOpacity: ({ value }) => (within(value, range) ? 1 : 0.4),
        title: ({ label }) => clip(label),
      }),
      Plot.ruleX([0], { stroke: MUTED }),
      Plot.text(texts, { y: indexOf, text: String, frameAnchor: 'right', dx: marginRight - 1 }),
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
