import type { Link } from './fitted.js';
import type { Predictions } from './matrix.js';

/** Turns raw outputs, row after row, into predictions. Works in place. */
export function applyLink(link: Link, raw: Float64Array, outputs: number): Predictions {
  if (link === 'logistic') {
    for (let i = 0; i < raw.length; i++) raw[i] = 1 / (1 + Math.exp(-raw[i]));
  } else if (link === 'log') {
    for (let i = 0; i < raw.length; i++) raw[i] = Math.exp(raw[i]);
  } else if (link === 'softmax') {
    for (let start = 0; start < raw.length; start += outputs) softmax(raw, start, start + outputs);
  }
  return raw;
}

function softmax(values: Float64Array, start: number, end: number): void {
  let largest = values[start];
  for (let i = start + 1; i < end; i++) largest = Math.max(largest, values[i]);
  let total = 0;
  for (let i = start; i < end; i++) {
    values[i] = Math.exp(values[i] - largest);
    total += values[i];
  }
  for (let i = start; i < end; i++) values[i] /= total;
}

/** With more than two classes, the likeliest; a tie goes to the first. */
export function predictedClass(
  predictions: Float64Array,
  row: number,
  classes: number,
  threshold = 0.5,
): number {
  if (classes === 2) return +(predictions[row] > threshold);
  const start = row * classes;
  let best = 0;
  for (let k = 1; k < classes; k++) if (predictions[start + k] > predictions[start + best]) best = k;
  return best;
}
