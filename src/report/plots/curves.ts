import * as Plot from '@observablehq/plot';
import type { ClassCurves } from '../../judge/metrics/types.js';
import { thin } from '../allowance.js';
import { clip } from '../format.js';
import { figure, type Html } from '../html.js';
import { paddedAxis } from './axes.js';
import { drawChart, legend, MUTED } from './chart.js';

type Point = [number, number];

const DIAGONAL: Point[] = [
  [0, 0],
  [1, 1],
];

const colourOf = (series: number): string => `var(--series-${series})`;

/** ROC, precision-recall and calibration, with a line for each class given. */
export function curveFigures(curves: ClassCurves[], classes: string[], maxPoints: number): Html[] {
  const labels = curves.map(({ classIndex }) => classes[classIndex]);
  const key = curves.length > 1 && legend(labels.map((label, at) => ({ label, colour: colourOf(at) })));
  const subject =
    classes.length > 2 ? 'Each class against the rest.' : `The positive class is “${clip(labels[0], 40)}”.`;
  const pointsEach = Math.max(24, Math.floor(maxPoints / curves.length));
  const guide = Plot.line(DIAGONAL, { stroke: MUTED, strokeDasharray: '4 4', strokeWidth: 1 });

  const lines = (pointsOf: (curve: ClassCurves) => Point[], marker?: 'dot'): Plot.Markish =>
    curves.map((curve, at) =>
      Plot.line(thin(pointsOf(curve), pointsEach), { stroke: colourOf(at), strokeWidth: 1.75, marker }),
    );
  const unitSquare = (x: string, y: string, ...marks: Plot.Markish[]): Html =>
    drawChart({ x: paddedAxis(x, [0, 1]), y: paddedAxis(y, [0, 1]), marks });

  const roc = lines((curve) => curve.roc);
  const precision = lines((curve) => curve.pr);
  const calibration = lines((curve) => curve.calibration.map((bin) => [bin.predicted, bin.observed]), 'dot');
  return [
    figure(
      'ROC curve',
      [unitSquare('False positive rate', 'True positive rate', guide, roc), key],
      subject,
      'Guessing follows the dashed line.',
    ),
    figure('Precision against recall', [unitSquare('Recall', 'Precision', precision), key], subject),
    figure(
      'Calibration',
      [unitSquare('Predicted probability', 'Observed share', guide, calibration), key],
      'Probabilities that can be taken at their word follow the dashed line.',
    ),
  ];
}
