import type { ScaleOptions } from '@observablehq/plot';
import { ticks as niceTicks, range, tickStep } from 'd3-array';
import { formatValue } from '../format.js';
import { tickLabels } from './labels.js';
import type { Range } from './ranges.js';

/** A scale with its ticks worked out ahead, so that a chart can make room for their labels. */
export interface Axis {
  title: string;
  scale: ScaleOptions;
  ticks: number[];
  labels: string[];
  /** Its labels are names, none of which may be skipped. */
  named?: boolean;
}

export function numberAxis(title: string, [low, high]: Range, options: { whole?: boolean } = {}): Axis {
  const flat = high - low <= Math.abs(high) * 1e-9;
  const room = Math.abs(high) / 20 || 1;
  const domain: Range = flat ? [low === 0 ? 0 : low - room, high + room] : [low, high];
  const count = tickStep(...domain, 5) * 3 > domain[1] - domain[0] ? 7 : 5;
  const ticks = niceTicks(...domain, count).filter((tick) => !options.whole || Number.isInteger(tick));
  return { title, scale: { type: 'linear', domain, grid: true }, ticks, labels: tickLabels(ticks) };
}

/** With a little room at each end, so that no mark sits on the edge. */
export function paddedAxis(title: string, [low, high]: Range): Axis {
  const room = (high - low) / 20;
  return numberAxis(title, [low - room, high + room]);
}

export function countAxis(title: string, counts: number[]): Axis {
  return numberAxis(title, [0, Math.max(1, ...counts) * 1.05], { whole: true });
}

export function logAxis(title: string, [low, high]: Range): Axis {
  const powers = range(Math.ceil(Math.log10(low)), Math.floor(Math.log10(high)) + 1);
  const ticks = powers.map((power) => Number(`1e${power}`));
  const scale: ScaleOptions = { type: 'log', domain: [low, high], inset: 12, grid: true };
  return { title, scale, ticks, labels: ticks.map(formatValue) };
}

/** Marks are placed by a label's index, as two labels may read the same once shortened. */
export function categoryAxis(title: string, labels: string[], padding = 0.25): Axis {
  const ticks = range(labels.length);
  const named = !labels.every((label) => /^-?[\d.]{1,8}$/.test(label));
  return { title, scale: { type: 'band', domain: ticks, padding, round: false }, ticks, labels, named };
}
