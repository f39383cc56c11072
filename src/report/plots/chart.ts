// Draws marks between two axes as inline SVG. Colours are CSS variables, so one drawing serves both themes.
import * as Plot from '@observablehq/plot';
import { html, raw } from 'hono/html';
import { parseHTML } from 'linkedom';
import { clip } from '../format.js';
import type { Html } from '../html.js';
import type { Axis } from './axes.js';
import { fitLabel, widest } from './labels.js';

export const ACCENT = 'var(--accent)';
export const MUTED = 'var(--muted)';
export const FAINT = 'var(--faint)';
export const CAUTION = 'var(--caution)';

/** Narrow enough to be read on a phone as it is. A wider screen sets two side by side. */
export const CHART_WIDTH = 400;
const PLOT_HEIGHT = 190;
const ROW_HEIGHT = 21;
export const MAX_Y_LABEL = 168;
const MAX_SLANTED_LABEL = 84;

export interface Chart {
  x: Axis;
  y: Axis;
  marks: Plot.Markish[];
  width?: number;
  /** Of the area between the axes. By default, a line of text for each category on `y`. */
  plotHeight?: number;
  marginRight?: number;
}

export function drawChart({ x, y, marks, width = CHART_WIDTH, ...chart }: Chart): Html {
  const yLabels = y.labels.map((label) => fitLabel(label, MAX_Y_LABEL));
  const overhang = x.scale.type === 'band' ? 0 : widest(x.labels) / 2;
  const marginRight = Math.max(chart.marginRight ?? 10, overhang);
  const gutter = Math.max(widest(yLabels) + 10, overhang, 28);
  const bottom = layOutLabels(x, width - gutter - marginRight);
  const marginLeft = Math.max(gutter, bottom.slant);
  const marginTop = 28;
  const marginBottom = 42 + bottom.slant;
  const plotHeight =
    chart.plotHeight ?? (y.scale.type === 'band' ? ROW_HEIGHT * y.ticks.length + 10 : PLOT_HEIGHT);

  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    width,
    height: Math.round(marginTop + plotHeight + marginBottom),
    marginTop,
    marginRight,
    marginBottom,
    marginLeft,
    x: { ...scaleOf(x, x.labels, width - marginLeft), ...bottom.options, labelAnchor: 'center' },
    y: { ...scaleOf(y, yLabels, width - 10), labelAnchor: 'top' },
    marks,
  });
  slim(svg);
  // Its frame describes it. Plot's own labels, on plain groups, are not valid ARIA.
  svg.setAttribute('aria-hidden', 'true');
  const description = `Plot of ${clip(y.title)} against ${clip(x.title)}`;
  // Safe to pass on as it is: users' text reaches a plot only as text nodes, which the DOM escapes.
  return html`<div class="chart" role="img" aria-label="${description}">${raw(svg.outerHTML)}</div>`;
}

export function legend(entries: { label: string; colour: string }[]): Html {
  const items = entries.map(
    ({ label, colour }) => html`<li><i style="background:${colour}"></i>${clip(label, 32)}</li>`,
  );
  return html`<ul class="legend">${items}</ul>`;
}

function scaleOf(axis: Axis, labels: string[], titleWidth: number): Plot.ScaleOptions {
  return {
    ...axis.scale,
    label: fitLabel(axis.title, titleWidth),
    labelArrow: 'none',
    ticks: axis.ticks,
    tickFormat: (tick: number) => labels[axis.ticks.indexOf(tick)],
    tickSize: 0,
    tickPadding: 7,
  };
}

/** Crowded numbers are thinned, and crowded names cut or slanted. `slant` is the room that those need. */
function layOutLabels(x: Axis, width: number): { options: Plot.ScaleOptions; slant: number } {
  const spacing = width / (x.ticks.length + (x.scale.type === 'band' ? 0.5 : 1));
  const every = Math.ceil((widest(x.labels) + 4) / spacing);
  if (every === 1 || !x.named) {
    return { options: { ticks: x.ticks.filter((_, at) => at % every === 0) }, slant: 0 };
  }
  if (spacing > MAX_SLANTED_LABEL) {
    return { options: { tickFormat: (tick: number) => fitLabel(x.labels[tick], spacing - 4) }, slant: 0 };
  }
  const labels = x.labels.map((label) => fitLabel(label, MAX_SLANTED_LABEL));
  const options = { tickRotate: -45, tickFormat: (tick: number) => labels[tick] };
  return { options, slant: widest(labels) * Math.SQRT1_2 };
}

/** Drops Plot's own style sheet, and the digits of each position that no screen could show. */
function slim(svg: Element): void {
  svg.querySelector('style')?.remove();
  for (const element of svg.querySelectorAll('*')) {
    for (const { name, value } of [...element.attributes]) {
      element.setAttribute(name, value.replace(/(\.\d\d)\d+(?![\de])/g, '$1'));
    }
  }
}
